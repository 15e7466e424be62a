"""Studies in one line."""

from collections.abc import Iterable
from typing import Unpack

from pickwave._credentials import Credentials
from pickwave._sdk.async_client import AsyncClient
from pickwave._sdk.client import Client
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.trade_off_pb2 import TradeOff
from pickwave.v1.what_if_pb2 import Variation, WhatIf


def trade_off(
    problem: Problem,
    *,
    point_count: int | None = None,
    time_weights: Iterable[float] = (),
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> TradeOff:
    """Find what speed costs, here unless `server` is given. See `Client.trade_off`."""
    with Client(server, credentials=credentials) as client:
        return client.trade_off(
            problem,
            point_count=point_count,
            time_weights=time_weights,
            options=options,
            timeout=timeout,
            **keywords,
        )


async def trade_off_async(
    problem: Problem,
    *,
    point_count: int | None = None,
    time_weights: Iterable[float] = (),
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> TradeOff:
    """`trade_off` for asyncio."""
    async with AsyncClient(server, credentials=credentials) as client:
        return await client.trade_off(
            problem,
            point_count=point_count,
            time_weights=time_weights,
            options=options,
            timeout=timeout,
            **keywords,
        )


def what_if(
    problem: Problem,
    variations: Variation | Iterable[Variation] = (),
    *,
    include_solutions: bool = False,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> WhatIf:
    """Find what other resources would buy, here unless `server` is given. See `Client.what_if`."""
    with Client(server, credentials=credentials) as client:
        return client.what_if(
            problem,
            variations,
            include_solutions=include_solutions,
            options=options,
            timeout=timeout,
            **keywords,
        )


async def what_if_async(
    problem: Problem,
    variations: Variation | Iterable[Variation] = (),
    *,
    include_solutions: bool = False,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> WhatIf:
    """`what_if` for asyncio."""
    async with AsyncClient(server, credentials=credentials) as client:
        return await client.what_if(
            problem,
            variations,
            include_solutions=include_solutions,
            options=options,
            timeout=timeout,
            **keywords,
        )
