"""Real mail and web servers on loopback, which can be told to fail or hang."""

import email
import email.policy
import json
import socket
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import httpx
from aiosmtpd.controller import Controller

SECRET = "s3cret-token"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=900):
    """Patient, because under Wine a busy machine takes minutes to import Prefect."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := check():
                return result
        time.sleep(0.5)
    raise AssertionError("it never happened")


@contextmanager
def webhook():
    """Sends `reply`, with each of `script` in turn (a status, or "hang") and then `answer`.

    It will also pose as a proxy, and forwards nothing: `paths` then holds whole addresses.
    """
    hook = SimpleNamespace(taken=[], paths=[], requests=0, script=[], answer=200, reply=b"")
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "null")
            hook.paths.append(self.path)
            hook.requests += 1
            answer = hook.script.pop(0) if hook.script else hook.answer
            if answer == "hang":
                closing.wait(30)
                return
            if answer == 200:
                hook.taken.append(body)
            self.send_response(answer)
            self.end_headers()
            self.wfile.write(hook.reply)

        do_GET = do_CONNECT = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        hook.url = f"json://bot:{SECRET}@127.0.0.1:{server.server_port}/{SECRET}"
        hook.address = f"http://127.0.0.1:{server.server_port}"
        yield hook
        closing.set()
        server.shutdown()


@contextmanager
def mail_server():
    """Answers each message with `answer`."""
    mail = SimpleNamespace(taken=[], answer="250 OK")

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            if mail.answer.startswith("250"):
                mail.taken.append(
                    email.message_from_bytes(envelope.content, policy=email.policy.default)
                )
            return mail.answer

    controller = Controller(
        Handler(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost"
    )
    controller.start()
    mail.url = f"mailto://127.0.0.1:{controller.port}?from=watch@site.test&to=engineer@site.test"
    yield mail
    controller.stop()
