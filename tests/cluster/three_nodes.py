"""A real Ray cluster on loopback, in a process of its own, steered by lines on standard input."""

import json
import os
import signal
import sys

import psutil
from ray.cluster_utils import Cluster

SMALL = {"num_cpus": 1, "object_store_memory": 80 * 2**20}


def busy_workers():
    def is_busy(process):
        try:
            return "ris_sweep_task" in " ".join(process.cmdline())
        except psutil.Error:
            return False

    return [process.pid for process in psutil.Process().children(recursive=True) if is_busy(process)]


def main():
    # Ray takes half a minute to miss a node unless told to look more often.
    health = {
        "health_check_initial_delay_ms": 0,
        "health_check_period_ms": 1000,
        "health_check_failure_threshold": 3,
    }
    head = {**SMALL, "include_dashboard": False, "_system_config": health}
    cluster = Cluster(initialize_head=True, head_node_args=head)
    try:
        nodes = [cluster.add_node(**SMALL) for _ in range(2)]
        print("answer", json.dumps(cluster.address), flush=True)
        for line in sys.stdin:
            command, argument = json.loads(line)
            answer = True
            if command == "add_node":
                before = dict(os.environ)
                os.environ.update(argument or {})
                nodes.append(cluster.add_node(**SMALL))
                os.environ.clear()
                os.environ.update(before)
            elif command == "kill_node":
                cluster.remove_node(nodes.pop(argument), allow_graceful=False)
            elif command == "busy_workers":
                answer = len(busy_workers())
            elif command == "kill_worker":
                pids = busy_workers()
                if answer := bool(pids):
                    os.kill(pids[argument % len(pids)], signal.SIGKILL)
            print("answer", json.dumps(answer), flush=True)
    finally:
        cluster.shutdown()


if __name__ == "__main__":
    main()
