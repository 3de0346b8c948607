"""What the two commands that start a server share."""

import argparse

LOOPBACK = "127.0.0.1"


def add_server_arguments(parser: argparse.ArgumentParser, port: int) -> None:
    parser.add_argument("--port", type=int, default=port, help="the port to try first")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
