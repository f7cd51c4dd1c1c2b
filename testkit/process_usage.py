"""What a running process has used, as /proc tells it."""
import os
import re
from pathlib import Path


def cpu_seconds(pid: int) -> float:
    """Other load on the machine hardly changes this. It advances in ticks of 10 ms."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def kilobytes(pid: int, field: str) -> int:
    """VmHWM is the peak of resident memory, and RssAnon what is resident now and not from a file."""
    return int(re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])
