"""Stands between the client and another driver, and lists the fields that pass in messages.txt.

If known.json holds such a list, the replies lose all fields and calls that are not in it."""
import json
import subprocess
import sys

known = json.load(open("known.json"))
driver = subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def described(who, field, value):
    return f"{who} carries {field} as {'number' if type(value) in (int, float) else type(value).__name__}"


with open("messages.txt", "w", buffering=1) as messages:
    for line in sys.stdin:
        request = json.loads(line)
        print(line, end="", file=driver.stdin, flush=True)
        reply = json.loads(driver.stdout.readline())
        if known:
            reply = {field: value for field, value in reply.items() if described("a reply", field, value) in known}
            if "calls" in reply:
                reply["calls"] = [call for call in reply["calls"] if f"the simulator offers {call}" in known]
        for who, message in ((request["op"], request), ("a reply", reply)):
            messages.writelines(described(who, *item) + "\n" for item in message.items())
        messages.writelines(f"the simulator offers {call}\n" for call in reply.get("calls", []))
        print(json.dumps(reply), flush=True)
driver.stdin.close()
driver.wait()
