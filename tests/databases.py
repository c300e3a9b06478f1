"""A PostgreSQL database of a test's own, and a relay in front of it that can be cut."""

import os
import socket
import threading
import uuid
from contextlib import contextmanager, suppress

import psycopg
import sqlalchemy as sa

TEST_URL = os.environ.get("WEAROUT_TEST_DATABASE_URL")
NO_DATABASE = "set WEAROUT_TEST_DATABASE_URL to a PostgreSQL URL (TCP, with the right to create databases)"


def execute(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def fresh_database():
    name = f"wearout_test_{uuid.uuid4().hex}"
    execute(TEST_URL, f"CREATE DATABASE {name}")
    try:
        yield sa.make_url(TEST_URL).set(database=name).render_as_string(hide_password=False)
    finally:
        execute(TEST_URL, f"DROP DATABASE {name} WITH (FORCE)")


class Relay:
    """Passes connections on to the database. While it is cut, it drops them all."""

    def __init__(self, url):
        parsed = sa.make_url(url)
        self._target, self._open, self._cut = (parsed.host, parsed.port or 5432), [], False
        self._listener = socket.create_server(("127.0.0.1", 0))
        near = parsed.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.url = near.render_as_string(hide_password=False)
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._cut = True
        while self._open:
            _hang_up(self._open.pop())

    def mend(self):
        self._cut = False

    def close(self):
        self.cut()
        _hang_up(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(self._target)
                for source, sink in ((near, far), (far, near)):
                    source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._open.append(source)
                    threading.Thread(target=self._pump, args=(source, sink), daemon=True).start()

    def _pump(self, source, sink):
        with suppress(OSError):
            while not self._cut and (data := source.recv(65536)):
                sink.sendall(data)
        _hang_up(sink)
        source.close()


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
