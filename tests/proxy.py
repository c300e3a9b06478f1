"""A proxy on loopback in front of a test's own server, which misbehaves as it is told to."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LOSE_REPLY = "pass the request on, and hang up"
PASS = "pass the request on"


class Proxy:
    """`script` holds what to do with the next requests: LOSE_REPLY, PASS or (status, headers, body)."""

    def __init__(self, server):
        self.server, self.script, self.seen = server, [], []
        self._listener = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._listener.proxy = self
        self.url = f"http://127.0.0.1:{self._listener.server_port}"

    def __enter__(self):
        threading.Thread(target=self._listener.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._listener.shutdown()
        self._listener.server_close()


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        proxy = self.server.proxy
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        proxy.seen.append(self)
        step = proxy.script.pop(0) if proxy.script else PASS
        if step in (PASS, LOSE_REPLY):
            reply = proxy.server.http.request(self.command, self.path, content=body, headers=self.headers.items())
            if step == LOSE_REPLY:
                return
            step = (reply.status_code, reply.headers, reply.content)
        status, headers, content = step
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_DELETE = relay
