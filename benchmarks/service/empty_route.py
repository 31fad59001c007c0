"""The baseline for status polls: a FastAPI route that makes one Redis call and nothing else."""

import socket
import sys

import redis.asyncio
import uvicorn
from fastapi import FastAPI, Response


def main(descriptor, redis_url):
    app, client = FastAPI(), redis.asyncio.from_url(redis_url)

    @app.get("/")
    async def empty():
        await client.get("nothing")
        return Response()

    config = uvicorn.Config(app, log_level="error", access_log=False, proxy_headers=False)
    uvicorn.Server(config).run([socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
