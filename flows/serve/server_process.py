"""A Prefect server on localhost, as a process of its own. It prints its port, and ends when its input closes,
so that it never outlives the command that started it."""

import gc
import os
import signal
import socket
import sqlite3
import sys
import threading
from collections.abc import Awaitable, Callable
from contextlib import closing
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"
STOP_SECONDS = 10

Asgi = Callable[[Any, Any, Any], Awaitable[None]]


def main(wanted_port: int, with_page: bool) -> None:
    # Ctrl-C reaches this process too, but the command still needs it in order to stop cleanly.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener = _listen(wanted_port)
    port = listener.getsockname()[1]
    os.environ["PREFECT_UI_API_URL"] = "/api"
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = f"http://{HOST}:{port}"

    # Collecting garbage while Prefect is imported would nearly double the wait.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    _prepare_database(Path(os.environ["PREFECT_HOME"]) / "prefect.db", is_hurried=not with_page)
    app = _for_this_machine_only(create_app(ephemeral=not with_page), port)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(
        uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=2)
    )
    serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
    serving.start()
    while serving.is_alive() and not server.started:
        serving.join(0.02)
    if server.started:
        print(port, flush=True)
        sys.stdin.read()
        server.should_exit = True
        serving.join(STOP_SECONDS)
    os._exit(0 if server.started else 1)


def _listen(wanted_port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, wanted_port))
    except OSError:
        return socket.create_server((HOST, 0))


def _for_this_machine_only(app: Asgi, port: int) -> Asgi:
    """A page open in the user's browser can reach localhost too, and Prefect's API can run code."""
    from starlette.responses import PlainTextResponse

    hosts = {f"{name}:{port}".encode() for name in (HOST, "localhost")}

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        headers = dict(scope.get("headers", ()))
        origin = headers.get(b"origin", headers.get(b"host", b"")).removeprefix(b"http://")
        if scope["type"] == "lifespan" or (headers.get(b"host") in hosts and origin in hosts):
            await app(scope, receive, send)
        elif scope["type"] == "http":
            await PlainTextResponse("This server answers localhost only.", 403)(scope, receive, send)
        else:
            await send({"type": "websocket.close"})

    return guarded


def _prepare_database(path: Path, is_hurried: bool) -> None:
    if path.exists():
        with closing(sqlite3.connect(path)) as database:
            if database.execute("pragma quick_check(1)").fetchone() != ("ok",):
                raise RuntimeError(f"{path.name} is damaged")
    elif is_hurried:
        _create_tables(path)


def _create_tables(path: Path) -> None:
    """Prefect would reach the same tables through a hundred migrations, in ten times as long."""
    import sqlalchemy as sa
    from alembic.script import ScriptDirectory
    from prefect.server.database.alembic_commands import alembic_config
    from prefect.server.database.orm_models import Base

    scripts = Path(ScriptDirectory.from_config(alembic_config()).dir)
    newest = ScriptDirectory(scripts, version_locations=[scripts / "versions" / "sqlite"]).get_current_head()
    draft = path.with_suffix(".draft")
    draft.unlink(missing_ok=True)
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(draft)))
    with engine.begin() as database:
        database.exec_driver_sql("pragma journal_mode = off")
        database.exec_driver_sql("pragma synchronous = off")
        for table in Base.metadata.tables.values():
            database.execute(sa.schema.CreateTable(table))
            for index in table.indexes:
                database.execute(sa.schema.CreateIndex(index, if_not_exists=True))
        database.exec_driver_sql("create table alembic_version (version_num varchar(32) primary key)")
        database.exec_driver_sql("insert into alembic_version values (?)", (newest,))
    engine.dispose()
    draft.replace(path)


if __name__ == "__main__":
    main(int(sys.argv[1]), with_page=sys.argv[2] == "page")
