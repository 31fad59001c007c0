"""Builds the public cases from their data as it is published. See docs/public-data.md."""

from benchmarks.public import (
    australia_post,
    brussels,
    dallas,
    db1b,
    delays,
    generated,
    gerad,
    hong_kong,
    new_york,
    pudong,
    roadef,
    split_stands,
    stands_202,
    tails,
    tap,
)

SOURCES = [
    module.SOURCE
    for module in (
        pudong,
        stands_202,
        hong_kong,
        brussels,
        split_stands,
        delays,
        dallas,
        new_york,
        australia_post,
        db1b,
        tails,
        tap,
        roadef,
        gerad,
        generated,
    )
]
