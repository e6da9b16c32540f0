"""The HTTP server. Its libraries are the extra `server`; only `settings` imports without them.

| part | here |
|---|---|
| what the operator chose | `settings` |
| the way of a request | `gate` for the key and the limits, `service` for the queue, `routers` |
| the answers | `api` with its `models`, `osrm`, the map's `site`; `replies` |
| all together | `app` |
"""
