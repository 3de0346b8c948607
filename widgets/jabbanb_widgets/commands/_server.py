"""What the two commands that start a server share."""

import argparse

LOOPBACK = "127.0.0.1"


def add_server_arguments(parser: argparse.ArgumentParser, port: int) -> None:
    parser.add_argument("--port", type=int, default=port, help="the port to try first")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--base-url",
        type=_prefix,
        default="/",
        metavar="PATH",
        help="the path to serve under, behind a proxy that passes it on, such as /class/anna/",
    )


def _prefix(path: str) -> str:
    if "://" in path:
        raise argparse.ArgumentTypeError("give only the path, such as /class/anna/")
    return f"/{path.strip('/')}/" if path.strip("/") else "/"
