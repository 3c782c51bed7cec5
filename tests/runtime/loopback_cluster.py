"""A Ray cluster on this machine: a head with no cores, and a one-core worker for each file that appears in a folder.

It is Ray's own test cluster, as `ray start` adds no worker to a cluster that is kept on loopback. Each file holds
the worker's extra variables. The address, then each worker's process id, is printed as a line.
"""

import itertools
import json
import os
import sys
import time
from pathlib import Path
from unittest import mock

from ray.cluster_utils import Cluster

if __name__ == "__main__":
    small = {"object_store_memory": 100_000_000}
    cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 0, "include_dashboard": False, **small})
    print(cluster.address, flush=True)
    for number in itertools.count(1):
        request = Path(sys.argv[1], f"worker-{number}.json")
        while not request.exists():
            time.sleep(0.1)
        with mock.patch.dict(os.environ, json.loads(request.read_text())):
            node = cluster.add_node(num_cpus=1, **small)
        print(node.all_processes["raylet"][0].process.pid, flush=True)
