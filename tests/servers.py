"""Real wearout processes on loopback, for tests and benchmarks."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[1]


def eventually(condition, seconds=90):
    """The condition's first true value. The limit only stops a hang: it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


class Process:
    """A `wearout` command. Keywords are settings; `module` may name a stand-in for the command."""

    def __init__(self, folder, *arguments, module="wearout", before=None, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.log_path = folder / f"{arguments[0]}-{time.monotonic_ns()}.log"
        settings = {"data_dir": folder / "data", "request_processes": 1, **settings}
        environment = {name: value for name, value in os.environ.items() if not name.startswith("WEAROUT_")}
        environment |= {f"WEAROUT_{name.upper()}": str(value) for name, value in settings.items()}
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *arguments], cwd=ROOT, env=environment, stderr=log, preexec_fn=before
            )

    def log(self):
        return self.log_path.read_text()

    def entries(self):
        return [json.loads(line) for line in self.log().splitlines()]

    def wait_for_log(self, pattern, seconds=90):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.log())
            assert match or not ended, self.log()
            return match

        return eventually(found, seconds)

    def wait_until_warm(self):
        self.wait_for_log("kernels are ready", 600)
        return self

    def send(self, number):
        self.process.send_signal(number)

    def stop(self, number=signal.SIGKILL):
        self.send(number)
        return self.process.wait(60)


class Worker(Process):
    def __init__(self, folder, **settings):
        super().__init__(folder, "worker", **settings)


class Server(Process):
    def __init__(self, folder, **settings):
        super().__init__(folder, "serve", "--port", "0", **settings)
        try:
            self.url = self.wait_for_log(r"serving (http://[\d.:]+)")[1]
            self.http = httpx.Client(base_url=self.url, timeout=180, trust_env=False)
            eventually(self._answers)
        except BaseException:
            super().stop()
            raise

    def stop(self, number=signal.SIGKILL):
        self.http.close()
        return super().stop(number)

    def _answers(self):
        try:
            return self.http.get("/healthz").is_success
        except httpx.TransportError:
            return self.process.poll() is not None

    def submit(self, route, request, **options):
        reply = self.http.post(f"/v1/{route}", json=request, **options)
        assert reply.status_code == 202, reply.text
        return reply.json()["id"]

    def job(self, job_id, wait=0, **options):
        reply = self.http.get(f"/v1/jobs/{job_id}", params={"wait": wait}, **options)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def ended(self, job_id, **options):
        return eventually(lambda: (job := self.job(job_id, 10, **options))["finished_at"] and job, 600)

    def result(self, job_id, **options):
        job = self.ended(job_id, **options)
        assert job["status"] == "succeeded", job
        return job["result"]

    def under_way(self, job_id):
        """Wait until some of the job's work is stored and some is still to do."""
        job = eventually(lambda: (job := self.job(job_id))["progress"] > 0 and job, 600)
        assert job["status"] == "running", job
