"""Holds Spark's results equal to the local engine's, also when an executor is killed.

It starts a standalone master and two workers on loopback, from the pyspark that Python finds.
SPARK_CHECK_SERIALIZER, Java or Kryo, is for every run. Without it, runs use one or the other.

Usage: python spark_check.py target/spark/accordion-spark.jar [unittest arguments]
"""

import contextlib
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pyspark

JAR = Path(sys.argv[1]).resolve()
SPARK_HOME = Path(pyspark.__file__).parent
# These runs are too short to repay the optimising compiler.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
TWO_EXECUTORS = "--conf=spark.executor.cores=1"
ONE_EXECUTOR_OF_TWO_CORES = "--conf=spark.executor.cores=2"
ENVIRONMENT = os.environ | {
    "SPARK_HOME": str(SPARK_HOME),
    "SPARK_SCALA_VERSION": "2.12" if pyspark.__version__ < "4" else "2.13",
    "SPARK_DAEMON_JAVA_OPTS": f"{QUICK_JVM} -Dspark.master.rest.enabled=false",
    "SPARK_LOCAL_IP": "127.0.0.1",
    "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
    "OMP_NUM_THREADS": "1",
}


def local(*args):
    """The same jar as a plain program. Spark's jars give it the logging API."""
    logging = next(SPARK_HOME.glob("jars/slf4j-api-*.jar"))
    java = ["java", *QUICK_JVM.split(), "--add-opens=java.base/java.nio=ALL-UNNAMED"]
    command = [*java, "-cp", f"{JAR}:{logging}", "accordion.cli.Main", *args, "--json"]
    return json.loads(subprocess.check_output(command, env=ENVIRONMENT))


class Cluster(contextlib.ExitStack):
    """A standalone master and two workers, each a process, on ports that the system picks."""

    def start(self):
        self.master = self.daemon("master", "master.Master", r"master at (spark://\S+)")[1][1]
        flags = ["--cores", "2", "--memory", "2g", self.master]
        self.workers = [
            self.daemon(name, "worker.Worker", "registered with", "--work-dir", name, *flags)[0]
            for name in ("worker-1", "worker-2")
        ]

    def daemon(self, name, main, ready, *flags):
        command = [SPARK_HOME / "bin/spark-class", f"org.apache.spark.deploy.{main}"]
        command += ["--host", "127.0.0.1", "--port", "0", "--webui-port", "0", *flags]
        log = Path(f"{name}.log")
        with log.open("w") as out:
            process = subprocess.Popen(command, env=ENVIRONMENT, stdout=out, stderr=out)
        self.enter_context(process)
        self.callback(process.terminate)
        deadline = time.monotonic() + 120
        while not (found := re.search(ready, log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        return process, found

    def kill_executor(self, executor):
        for worker in self.workers:
            for child in psutil.Process(worker.pid).children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    if f"--executor-id {executor} " in " ".join(child.cmdline()):
                        child.kill()

    def submit(self, serializer, flags, *args):
        serializer = os.environ.get("SPARK_CHECK_SERIALIZER", serializer)
        command = [
            SPARK_HOME / "bin/spark-submit",
            f"--master={self.master}",
            f"--driver-java-options={QUICK_JVM}",
            f"--conf=spark.executor.extraJavaOptions={QUICK_JVM}",
            f"--conf=spark.serializer=org.apache.spark.serializer.{serializer}Serializer",
            "--conf=spark.ui.enabled=false",
            "--conf=spark.scheduler.minRegisteredResourcesRatio=1",
            "--conf=spark.cores.max=2",
            *flags,
        ]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            [*command, JAR, *args, "--json"], env=ENVIRONMENT, stdout=pipe, stderr=pipe, text=True
        )


def write_log():
    """Two kinds of user, each shown and liking mostly their own half of the items."""
    draw = random.Random(1)
    with open("log.csv", "w") as log:
        print("time,user,item,reward,seconds", file=log)
        for user in range(200):
            for _ in range(6 + user % 15):
                start = 1_704_067_200 + draw.randrange(21 * 86_400)
                for slot in range(4):
                    own = draw.random() < 0.85
                    item = 2 * draw.randrange(20) + (user + own) % 2
                    reward = int(draw.random() < (0.5 if own else 0.05))
                    row = (start + slot, f"u{user}", f"i{item}", reward, reward * (item + 0.3))
                    print(*row, sep=",", file=log)


class SparkMatchesLocal(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        os.chdir(folder.name)
        write_log()
        flags = ["--outcomes", "seconds", "--hidden", "8", "--epochs", "3"]
        trained = local("train", "log.csv", "--out", "model", *flags)
        assert trained["hidden_units"]["imitator"] > 0, "executors must have to load ND4J"
        cls.cluster = Cluster()
        cls.addClassCleanup(cls.cluster.close)
        cls.cluster.start()

    def result(self, driver):
        out, err = driver.communicate()
        self.assertEqual(driver.returncode, 0, err[-5000:])
        return json.loads(out), err

    def test_rows_are_the_same_when_an_executor_is_killed_between_retrainings(self):
        args = ["simulate", "model", "--users", "20000", "--days", "4", "--seed", "7"]
        args += ["--policy", "nmf:rank=3,share=0.5", "--retrain", "1,1", "--arrivals"]
        # A stage's counts fit in this, and its users' states would not.
        flags = [TWO_EXECUTORS, "--conf=spark.driver.maxResultSize=1m"]
        driver = self.cluster.submit("Kryo", flags, *args, "--out", "parts")
        self.addCleanup(driver.terminate)
        for line in driver.stderr:
            started = re.search(r"Starting task .* in stage 2\.0 .*executor (\d+)", line)
            if started:
                self.cluster.kill_executor(started[1])
                break
        totals, log = self.result(driver)
        self.assertIn("exited with code 137", log)
        self.assertRegex(log, r"Starting task \d+\.1 in stage", "no task was attempted twice")
        self.assertEqual(totals, local(*args, "--out", "whole.parquet"))
        self.assertGreater(len(list(Path("parts").glob("part-*.parquet"))), 1)
        self.assertTrue(Path("parts/_SUCCESS").exists())
        rows = pq.read_table("parts")
        self.assertEqual(rows.num_rows, totals["impressions"])
        self.assertTrue(rows.equals(pq.read_table("whole.parquet")))

    def test_compare_is_the_same_with_parquet_scores_and_many_retrainings(self):
        scores = {"item": [f"i{i}" for i in range(40)], "score": [float(i) for i in range(40)]}
        pq.write_table(pa.table(scores), "scores.parquet")
        args = ["compare", "model", "--control", "thompson", "--treatment"]
        args += ["scores:file=scores.parquet", "--days", "7", "--replicates", "3"]
        # Enough stages for their lineage to be cut.
        args += ["--retrain", "0.2,0.2"]
        driver = self.cluster.submit("Java", [TWO_EXECUTORS], *args)
        self.assertEqual(self.result(driver)[0], local(*args))

    def test_sweep_is_the_same(self):
        args = ["sweep", "model", "--policy", "nmf:rank=3", "--param", "inverse-temperature=1,1/4"]
        args += ["--days", "9", "--retrain", "2,4", "--most-active", "100", "--replicates", "2"]
        flags = [ONE_EXECUTOR_OF_TWO_CORES, "--conf=spark.kryo.registrationRequired=true"]
        self.assertEqual(self.result(self.cluster.submit("Kryo", flags, *args))[0], local(*args))

    def test_no_class_of_arrow_or_jackson_can_be_hidden_by_one_of_sparks(self):
        def classes(jar):
            with zipfile.ZipFile(jar) as files:
                names = files.namelist()
            return {name for name in names if re.search(r"(arrow|jackson)/.*\.class$", name)}

        sparks = set().union(*map(classes, SPARK_HOME.glob("jars/*.jar")))
        self.assertIn("org/apache/arrow/vector/IntVector.class", sparks)
        self.assertEqual({n for n in classes(JAR) & sparks if not n.startswith("META-INF")}, set())

    def test_an_existing_folder_is_left_alone(self):
        driver = self.cluster.submit("Java", ["--master=local"], "simulate", "model", "--out", ".")
        self.assertIn("exists already", driver.communicate()[1])
        self.assertEqual(driver.returncode, 2)
        self.assertTrue(Path("model").exists())


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]], verbosity=2)
