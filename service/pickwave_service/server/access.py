"""Who may call: TLS, client certificates and tokens, and where a server may go without them."""

from collections.abc import Iterable
from typing import Any

import grpc

from pickwave._config.secret_files import bad_setting, read_certificates, read_key_and_chain
from pickwave._config.settings import ServerSettings
from pickwave_service.server.listen_address import ListenAddress
from pickwave_service.server.tokens import Tokens


class Access:
    """Raises InvalidInputError for a faulty file, or for settings that would expose the server."""

    def __init__(
        self,
        settings: ServerSettings,
        address: ListenAddress,
        http_address: ListenAddress | None = None,
    ) -> None:
        self.tokens = Tokens(settings)
        self.key_and_chain, self.client_authority = _read_tls_files(settings)
        self.is_mutual = self.client_authority is not None
        self.tls: grpc.ServerCredentials | None = None
        if self.key_and_chain is not None:
            self.tls = grpc.ssl_server_credentials(
                [self.key_and_chain], self.client_authority, require_client_auth=self.is_mutual
            )
        self.warning = self._judge(settings, address, "--listen")
        self.http_warning = (
            self._judge(settings, http_address, "--http-listen") if http_address else ""
        )

    def certificate_name(self, context: grpc.ServicerContext) -> str:
        """The caller of a server without tokens: empty unless TLS is mutual."""
        if not self.is_mutual:
            return ""
        # The alternative names or, failing those, the common name.
        known: Any = context.auth_context()
        return certificate_caller(context.peer_identities() or known["x509_subject"])

    def _judge(self, settings: ServerSettings, address: ListenAddress, flag: str) -> str | None:
        """A warning for an address that is allowed but not safe."""
        if address.is_loopback():
            return None
        if not (self.tokens or self.is_mutual):
            if not settings.allow_unauthenticated:
                raise bad_setting(
                    flag,
                    f"other machines could reach {address}, and nothing would check who calls: "
                    "set --tokens-file, PICKWAVE_TOKENS or --tls-client-ca, "
                    "or accept that with --allow-unauthenticated",
                )
            return "anyone who reaches this address may call"
        if self.tls is None:
            return "tokens cross the network unencrypted: set --tls-cert and --tls-key"
        return None


def certificate_caller(names: Iterable[bytes]) -> str:
    return "certificate:" + min(names).decode(errors="backslashreplace")


def _read_tls_files(settings: ServerSettings) -> tuple[tuple[bytes, bytes] | None, bytes | None]:
    if settings.tls_cert is None and settings.tls_key is None:
        if settings.tls_client_ca is not None:
            raise bad_setting("--tls-client-ca", "it needs --tls-cert and --tls-key")
        return None, None
    pair = read_key_and_chain(settings.tls_key, settings.tls_cert, "--tls-key", "--tls-cert")
    if settings.tls_client_ca is None:
        return pair, None
    return pair, read_certificates(settings.tls_client_ca, "--tls-client-ca")
