package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import accordion.export.MadeUp;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The code that a GPU would run, end to end on whichever backend is there. */
@Tag("slow")
class Nd4jPathTest {
  private record Run(Parts model, JsonNode totals) {}

  @TempDir Path folder;

  @AfterEach
  void restore() {
    System.clearProperty(Backend.KERNELS_PROPERTY);
  }

  private Run run(String kernels, Path log) {
    System.setProperty(Backend.KERNELS_PROPERTY, kernels);
    Path model = folder.resolve(kernels + ".model");
    Cli.run(
            "train",
            log,
            "--out",
            model,
            "--hidden",
            8,
            "--epochs",
            3,
            "--threads",
            2,
            "--paper",
            "--loss",
            "event")
        .succeeds();
    JsonNode totals = Cli.run("simulate", model, "--users", 1000, "--threads", 2, "--json").json();
    return new Run(Simulator.load(model).parts(), totals);
  }

  @Test
  void trainsAndSimulatesAsTheHostKernelsDo() throws IOException {
    Path log = MadeUp.log(folder);
    Run host = run("host", log);
    Run nd4j = run("nd4j", log);
    assertThat(Backend.kernels()).isInstanceOf(Nd4jKernels.class);
    assertThat(nd4j.model.imitators().get(0).network().flat())
        .isNotEmpty()
        .containsExactly(host.model.imitators().get(0).network().flat(), Offset.offset(0.01f));
    assertThat(nd4j.model.selection().orElseThrow().network().flat())
        .isNotEmpty()
        .containsExactly(
            host.model.selection().orElseThrow().network().flat(), Offset.offset(0.01f));
    for (String total : List.of("visits", "impressions", "positives")) {
      assertThat(nd4j.totals.get(total).asDouble())
          .isCloseTo(host.totals.get(total).asDouble(), withinPercentage(1));
    }
  }
}
