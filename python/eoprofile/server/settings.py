"""What the operator of a server chooses."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """The command `serve` describes each of these."""

    api_key: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    max_body_bytes: int = 1_000_000
    max_places: int = 500
    timeout_s: float = 30.0
    queue: int = 128
    threads: int = 4
    cache_bytes: float = 2e9
    tiles: str | None = None
    tiles_credit: str = ""
