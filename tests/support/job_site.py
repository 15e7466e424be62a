"""Real servers and workers around one job store."""

import json
import os
from contextlib import ExitStack

import pickwave
from pickwave.generator import generate_problem
from tests.support.command import start_pickwave
from tests.support.served import eventually

WAVE = generate_problem("wave", 30)
TINY = generate_problem("tiny", 2)
# A search proves nothing, so it runs until something ends it.
SEARCH = {"goal": "fastest", "method": "search", "threads": 1}


class Process:
    def __init__(self, popen, log_path):
        self.popen = popen
        self.log_path = log_path

    def ready(self):
        greeting = self.popen.stdout.readline()
        assert greeting, self.log_path.read_text()
        self.address = greeting.split()[-1]
        return self

    def logs(self, event, **fields):
        """Fails on any line that is not JSON. The last may be half written."""
        lines = map(json.loads, self.log_path.read_text().split("\n")[:-1])
        return [line for line in lines if {"event": event, **fields}.items() <= line.items()]

    def logged(self, event, **fields):
        return eventually(lambda: self.logs(event, **fields))[-1]

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Site(ExitStack):
    def __init__(self, folder, database_url=None):
        super().__init__()
        self.folder = folder
        self.processes = []
        self._variables = {"PICKWAVE_DATA_DIR": str(folder / "data")}
        if database_url:
            self._variables |= {"PICKWAVE_DATABASE_URL": database_url}

    def start(self, *arguments, **variables):
        log_path = self.folder / f"{len(self.processes)}.log"
        log = self.enter_context(log_path.open("w"))
        environment = os.environ | self._variables | variables
        popen = self.enter_context(start_pickwave(*arguments, stderr=log, env=environment))
        self.processes.append(Process(popen, log_path))
        return self.processes[-1]

    def serve(self, *flags, listen="127.0.0.1:0", **variables):
        return self.start("serve", "--listen", listen, *flags, **variables).ready()

    def client(self, server, token=None):
        credentials = pickwave.Credentials(token=token)
        return self.enter_context(pickwave.Client(server.address, credentials=credentials))


def with_plan(client, job_id, attempt=1):
    """The job, once the given attempt is solving and a plan is stored."""

    def look():
        job = client.jobs.get(job_id)
        is_solving = job.attempt_count >= attempt and job.progress.objective.HasField("value")
        return job if is_solving and job.solution.HasField("plan") else None

    return eventually(look)


def assert_valid(client, problem, solution):
    verdict = client.evaluate(problem, solution.plan)
    assert list(verdict.violations) == []
    planned = [order for batch in solution.plan.batches for order in batch.order_ids]
    assert sorted(planned) == sorted(order.id for order in problem.orders)
