import pickwave
from tests.support.command import EXAMPLE, ROOT, run_python


def test_importing_the_sdk_and_the_cli_loads_no_solver():
    heavy = {"numpy", "numba", "mip", "pickwave_service"}
    done = run_python("-c", f"import sys, pickwave.cli.main; print({heavy} & set(sys.modules))")
    assert done.stdout == "set()\n"


def test_a_local_solve_without_the_service_package_says_what_to_do():
    hide_service = "import sys; sys.modules['pickwave_service'] = None"
    done = run_python(
        "-c", f"{hide_service}; import pickwave.cli.main as m; m.main()", "solve", EXAMPLE
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Error: the solver (package pickwave_service) is not installed")


def test_every_message_of_a_problem_or_a_solution_is_exported():
    pending = [pickwave.Problem.DESCRIPTOR, pickwave.Solution.DESCRIPTOR]
    while pending:
        descriptor = pending.pop()
        assert descriptor.name in pickwave.__all__
        assert getattr(pickwave, descriptor.name).DESCRIPTOR is descriptor
        parts = [f.message_type or f.enum_type for f in getattr(descriptor, "fields", [])]
        pending += [part for part in parts if part and part.full_name.startswith("pickwave.")]


def test_the_stubs_are_current(tmp_path):
    def stubs(folder):
        return {path.name: path.read_text() for path in folder.glob("pickwave/v1/*_pb2*.py*")}

    done = run_python(ROOT / "scripts" / "generate_stubs.py", tmp_path)
    assert done.returncode == 0, done.stderr
    assert stubs(tmp_path) == stubs(ROOT / "client"), "run `make stubs`"
