"""Submits one command and waits for it. Prints its id, then what the Python client read."""

import json
import sys
from datetime import datetime, timezone

import shop
from surreal_commands import submit_command, wait_for_command_sync

name, args = sys.argv[1], json.loads(sys.argv[2])
args["when"] = datetime(2024, 2, 29, 12, 30, 15, 250000, tzinfo=timezone.utc)
command_id = submit_command(shop.APP, name, args, {"user_id": "ü1"})
print(command_id, flush=True)

done = wait_for_command_sync(command_id, timeout=100, poll_interval=0.2)
report = {
    "status": done.status.value,
    "success": done.is_success(),
    "result": done.result,
    "error": done.error_message,
    "created": done.created,
}
print(json.dumps(report, default=lambda value: {type(value).__name__: value.isoformat()}))
