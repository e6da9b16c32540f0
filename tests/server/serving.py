"""A server on a free port of this machine, in a thread of the test's own process."""

import socket
import threading
import time
from contextlib import contextmanager

import requests
import uvicorn

import eoprofile as eo
from eoprofile.server import app
from eoprofile.server.routers import Wish
from eoprofile.server.service import Service
from eoprofile.server.settings import Settings

LEAF = eo.Vehicle.preset("nissan-leaf")


class Client:
    def __init__(self, url, service=None):
        self.url, self.service = url, service

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, self.url + path, **{"timeout": 60} | options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body, **options):
        return self.request("POST", path, json=body, **options)

    def ask(self, name, **body):
        reply = self.post(f"/v1/{name}", body)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def metric(self, name, **labels):
        return self.service.metrics.registry.get_sample_value(f"eoprofile_{name}", labels) or 0


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def serving(network, vehicle=LEAF, conditions=None, **settings):
    usual = Wish(vehicle, conditions or eo.Conditions())
    service = Service(network, usual, 1000, Settings(**settings))
    config = uvicorn.Config(app.application(service), lifespan="off", ws="none", log_config=None)
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield Client(url, service)
        finally:
            server.should_exit = True
            thread.join()
            service.close()
