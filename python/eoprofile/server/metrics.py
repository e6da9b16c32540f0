"""What the server tells Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30)


class Metrics:
    """Those of one server."""

    def __init__(self) -> None:
        self.registry = own = CollectorRegistry()
        ProcessCollector(registry=own)
        self.requests = Counter(
            "eoprofile_requests", "Finished requests.", ["endpoint", "status"], registry=own
        )
        self.seconds = Histogram(
            "eoprofile_request_seconds", "Their time.", ["endpoint"], buckets=_SECONDS, registry=own
        )
        self.queued = Gauge("eoprofile_queries_queued", "Queries waiting or running.", registry=own)
        self.running = Gauge("eoprofile_queries_running", "Queries on a thread.", registry=own)
        self.routers = Gauge("eoprofile_routers", "Routers that are kept.", registry=own)
        self.router_bytes = Gauge("eoprofile_router_bytes", "Their estimated size.", registry=own)
        self.prepared = Counter("eoprofile_routers_prepared", "Routers made.", registry=own)
