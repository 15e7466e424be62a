"""Runs `pickwave serve` as an operator does, and reads its log."""

import json
import os
import time
from contextlib import contextmanager
from http.client import HTTPConnection

import psutil

from tests.support.command import start_pickwave

PATIENCE_S = 120


class Served:
    def __init__(self, process, log_path):
        self.process = process
        self.log_path = log_path
        greeting = process.stdout.readline()
        assert greeting.startswith("Listening on "), log_path.read_text()
        self.address = greeting.split()[-1]

    @property
    def http_url(self):
        return self.logged("http listening")["address"]

    def events(self):
        """Fails on any line that is not JSON. The last may be half written."""
        return [json.loads(line) for line in self.log_path.read_text().split("\n")[:-1]]

    def logged(self, event, **fields):
        wanted = {"event": event, **fields}.items()
        return eventually(lambda: next((e for e in self.events() if wanted <= e.items()), None))

    def page(self, path):
        return fetch(self.logged("metrics listening")["address"], path)


@contextmanager
def serve(folder, *flags, **variables):
    places = ("--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0", "--data-dir", folder)
    with (
        (folder / "log").open("w") as log,
        start_pickwave("serve", *places, *flags, stderr=log, env=os.environ | variables) as process,
    ):
        yield Served(process, folder / "log")


def fetch(address, path):
    connection = HTTPConnection(address, timeout=PATIENCE_S)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def eventually(look, patience_s=PATIENCE_S):
    give_up_at = time.monotonic() + patience_s
    while not (found := look()):
        assert time.monotonic() < give_up_at
        time.sleep(0.02)
    return found


def is_dead(pid):
    """In a container, nothing may be there to reap an orphan."""
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
