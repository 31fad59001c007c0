"""Divides something scarce among tenants, so that none can hold it all against the others."""

import asyncio
from collections import Counter
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field

from airopt_service.errors import RETRY_AFTER, ApiError


@dataclass
class Call:
    """The HTTP call in hand. What it holds is given back once its reply has been sent."""

    tenant: str
    holdings: dict["Shares", Callable[[], None]] = field(default_factory=dict)

    def end(self) -> None:
        while self.holdings:
            self.holdings.popitem()[1]()


CALL: ContextVar[Call] = ContextVar("call")


class Shares:
    """Tenants take turns. Within a tenant, the first waiter whose amount fits goes next."""

    def __init__(self, total: int, per_tenant: int, most_waiting: int, what: str) -> None:
        self._free, self._per_tenant = total, per_tenant
        self._most_waiting, self._what = most_waiting, what
        self._used = Counter[str]()
        self._waiting: dict[str, dict[asyncio.Future[None], int]] = {}

    async def hold(self, amount: int = 1) -> None:
        """Until the call ends or lets go. A call holds one amount, so it never waits on itself."""
        call, amount = CALL.get(), min(amount, self._per_tenant)
        if self in call.holdings:
            return
        if self._fits(call.tenant, amount):
            self._change(call.tenant, amount)
        else:
            await self._wait(call.tenant, amount)
        call.holdings[self] = lambda: self._give_back(call.tenant, amount)

    def let_go(self) -> None:
        if give_back := CALL.get().holdings.pop(self, None):
            give_back()

    async def _wait(self, tenant: str, amount: int) -> None:
        waiters = self._waiting.setdefault(tenant, {})
        if len(waiters) >= self._most_waiting:
            raise ApiError(503, f"Too many of your {self._what} are waiting.", RETRY_AFTER)
        granted = asyncio.get_running_loop().create_future()
        waiters[granted] = amount
        try:
            await granted
        except asyncio.CancelledError:
            if waiters.pop(granted, None) is None:
                self._give_back(tenant, amount)
            raise

    def _fits(self, tenant: str, amount: int) -> bool:
        return amount <= min(self._free, self._per_tenant - self._used[tenant])

    def _change(self, tenant: str, amount: int) -> None:
        self._free -= amount
        self._used[tenant] += amount

    def _give_back(self, tenant: str, amount: int) -> None:
        self._change(tenant, -amount)
        if tenant in self._waiting:  # it has had its turn
            self._waiting[tenant] = self._waiting.pop(tenant)
        while self._grant_one():
            pass

    def _grant_one(self) -> bool:
        for tenant, waiters in self._waiting.items():
            for granted, amount in waiters.items() if self._fits(tenant, 1) else ():
                if self._fits(tenant, amount) and not granted.cancelled():
                    del waiters[granted]
                    self._change(tenant, amount)
                    granted.set_result(None)
                    self._waiting[tenant] = self._waiting.pop(tenant)
                    return True
        return False
