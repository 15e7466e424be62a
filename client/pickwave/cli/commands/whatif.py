"""`pickwave whatif`."""

from collections.abc import Iterator

from pickwave import Problem, Solution, WhatIf, variant_problem, what_if_table
from pickwave.cli.arguments import flags
from pickwave.cli.arguments.connection import Connection
from pickwave.cli.arguments.problem_source import ProblemSource
from pickwave.cli.process.exits import errors_as_exit_status
from pickwave.cli.process.signals import on_interrupt
from pickwave.cli.studies.flags import VariationFlags, WhatIfFlags, flags_in_errors
from pickwave.cli.studies.outputs import StudyOutputs
from pickwave.cli.studies.progress import stopper, summarise, watch
from pickwave.cli.studies.tables import what_if_lines


def whatif(
    *,
    source: ProblemSource,
    varied: VariationFlags,
    outputs: StudyOutputs,
    progress: flags.ProgressMode = "auto",
    choices: WhatIfFlags,
    connection: Connection,
) -> None:
    """Show what other pickers, skills, overtime, trucks or batches would buy, or a rule costs.

    By default, one more of each; with shift ends, the pickers that the cut-offs need, and overtime.
    """
    with errors_as_exit_status(), source.rows_in_errors():
        choices.check()
        asked = varied.variations()
        outputs.check(source.paths)
        with (
            flags_in_errors(_flag_names([name for name, _ in asked])),
            connection.client() as client,
            client.stream_what_if(
                problem := source.load(),
                [variation for _, variation in asked],
                include_solutions=outputs.plans is not None,
                options=source.options(choices),
            ) as stream,
            on_interrupt(stopper(stream.stop, progress)),
        ):
            source.show_import(problem)
            watch(stream, progress)
            what_if = stream.result()
            table = what_if_lines(what_if)
            outputs.save(what_if, what_if_table(what_if), table)
            outputs.save_plans(_plan_files(problem, what_if))
            outputs.save_plot(what_if)
        summarise(what_if, table, outputs, progress)


def _flag_names(names: list[str]) -> dict[str, str]:
    shared = {
        f"variations[{index}].{field}": name
        for index in range(len(names))
        for field, name in (("warehouse_id", "--warehouse"), ("skill", "--skill"))
    }
    return shared | {f"variations[{index}]": name for index, name in enumerate(names)}


def _plan_files(problem: Problem, what_if: WhatIf) -> Iterator[tuple[str, Problem | Solution]]:
    for number, row in enumerate(what_if.rows, start=1):
        if row.fastest.HasField("solution"):
            variant = variant_problem(problem, row)
            variant.start_time.CopyFrom(row.fastest.solution.plan.start_time)
            yield f"row-{number:02}-problem.json", variant
            yield f"row-{number:02}-fastest.json", row.fastest.solution
            yield f"row-{number:02}-cheapest.json", row.cheapest.solution
            if row.on_time.HasField("solution"):
                yield f"row-{number:02}-on-time.json", row.on_time.solution
