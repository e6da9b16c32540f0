"""Tables of trips and matrices of any length, routed as a stream of independent tasks.

| step | here |
|---|---|
| the user's columns | `columns`, `amounts`, `kinds` of vehicle and day |
| cutting the work | `batch`, `matrix`; the `forecast` of which kinds earn an index |
| routing | `tasks`, run by `local` or on a `cluster`, each with its `solver` |
| the added columns | `results`, `duties`; counted in `tally` |
| writing | `sinks` for files, `frames` for data frames |
"""
