"""Holds Spark's results equal to the local engine's, also when an executor is killed.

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
import unittest
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pyspark

JAR = Path(sys.argv[1]).resolve()
SPARK_HOME = Path(pyspark.__file__).parent
# These runs are too short to repay the optimising compiler.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
TWO_EXECUTORS = "local-cluster[2,1,1024]"
ONE_EXECUTOR_OF_TWO_CORES = "local-cluster[1,2,1024]"
ENVIRONMENT = os.environ | {
    "SPARK_HOME": str(SPARK_HOME),
    "SPARK_SCALA_VERSION": "2.13",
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


def submit(master, *args):
    command = [
        SPARK_HOME / "bin/spark-submit",
        f"--master={master}",
        f"--driver-java-options={QUICK_JVM}",
        f"--conf=spark.executor.extraJavaOptions={QUICK_JVM}",
        "--conf=spark.ui.enabled=false",
        "--conf=spark.scheduler.minRegisteredResourcesRatio=1",
        "--conf=spark.cores.max=2",
    ]
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [*command, JAR, *args, "--json"], env=ENVIRONMENT, stdout=pipe, stderr=pipe, text=True
    )


def kill_executor(driver, executor):
    for child in psutil.Process(driver.pid).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            if f"--executor-id {executor} " in " ".join(child.cmdline()):
                child.kill()


def write_log():
    """Two kinds of user, each shown and liking mostly their own half of the items."""
    draw = random.Random(1)
    with open("log.csv", "w") as log:
        print("time,user,item,reward", file=log)
        for user in range(200):
            for _ in range(6 + user % 15):
                time = 1_704_067_200 + draw.randrange(21 * 86_400)
                for slot in range(4):
                    own = draw.random() < 0.85
                    item = 2 * draw.randrange(20) + (user + own) % 2
                    reward = int(draw.random() < (0.5 if own else 0.05))
                    print(time + slot, f"u{user}", f"i{item}", reward, sep=",", file=log)


class SparkMatchesLocal(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        os.chdir(folder.name)
        write_log()
        trained = local("train", "log.csv", "--out", "model", "--hidden", "8", "--epochs", "3")
        assert trained["hidden_units"]["imitator"] > 0, "executors must have to load ND4J"

    def result(self, driver):
        out, err = driver.communicate()
        self.assertEqual(driver.returncode, 0, err[-5000:])
        return json.loads(out), err

    def test_rows_are_the_same_when_an_executor_is_killed_between_retrainings(self):
        args = ["simulate", "model", "--users", "5000", "--days", "20", "--seed", "7"]
        args += ["--policy", "nmf:rank=3,share=0.5"]
        driver = submit(TWO_EXECUTORS, *args, "--out", "parts")
        self.addCleanup(driver.terminate)
        for line in driver.stderr:
            started = re.search(r"Starting task .* in stage 1\.0 .*executor (\d+)", line)
            if started:
                kill_executor(driver, started[1])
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

    def test_compare_is_the_same_with_a_table_of_scores(self):
        Path("scores.csv").write_text("item,score\n" + "".join(f"i{i},{i}\n" for i in range(40)))
        args = ["compare", "model", "--control", "thompson", "--treatment"]
        args += ["scores:file=scores.csv", "--days", "7", "--replicates", "3"]
        self.assertEqual(self.result(submit(ONE_EXECUTOR_OF_TWO_CORES, *args))[0], local(*args))

    def test_sweep_is_the_same(self):
        args = ["sweep", "model", "--policy", "nmf:rank=3", "--param", "inverse-temperature=1,1/4"]
        args += ["--days", "9", "--retrain", "2,4", "--most-active", "100", "--replicates", "2"]
        self.assertEqual(self.result(submit(ONE_EXECUTOR_OF_TWO_CORES, *args))[0], local(*args))

    def test_an_existing_folder_is_left_alone(self):
        driver = submit("local", "simulate", "model", "--out", ".")
        self.assertIn("exists already", driver.communicate()[1])
        self.assertEqual(driver.returncode, 2)
        self.assertTrue(Path("model").exists())


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]], verbosity=2)
