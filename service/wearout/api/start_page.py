"""The start page and its files. It needs no key itself: it calls the API with the one that its user enters."""

from collections.abc import Awaitable, Callable
from pathlib import Path

from fastapi import FastAPI, Response

_FOLDER = Path(__file__).with_name("static")
# Not left to `mimetypes`, which on Windows may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "base-uri 'self'; form-action 'none'; frame-ancestors 'self'"
)
# A report carries its own styles. It is shown in a frame that allows those and nothing else.
_FRAME_POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"


def add_start_page(app: FastAPI, root_path: str) -> None:
    for file in _FOLDER.iterdir():
        if file.name == "index.html":
            # Without the base, the page's relative URLs would leave a prefix that was opened with no closing slash.
            base = f'<base href="{root_path}/">' if root_path else ""
            page = _sending(file.read_bytes().replace(b"<!-- base -->", base.encode()), "text/html", _PAGE_POLICY)
            for path in ("/", ""):
                app.add_api_route(path, page, methods=["GET", "HEAD"], include_in_schema=False)
        elif file.suffix in _MEDIA_TYPES:
            part = _sending(file.read_bytes(), _MEDIA_TYPES[file.suffix], _FRAME_POLICY)
            app.add_api_route(f"/static/{file.name}", part, include_in_schema=False)


def _sending(content: bytes, media_type: str, policy: str) -> Callable[[], Awaitable[Response]]:
    async def start_page() -> Response:
        return Response(content, 200, {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}, media_type)

    return start_page
