"""Results as they are shown.

A topic's `document` is its JSON, and its `blocks` lay that document out for a terminal.
"""
