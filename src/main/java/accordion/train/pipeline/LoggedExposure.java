package accordion.train.pipeline;

import static accordion.InputException.require;

import accordion.model.parts.Imitator;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorFit;
import accordion.train.live.LiveReading;
import accordion.train.response.Exposure;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The first stage: what the logged recommenders showed, before anything is known of tastes.
 *
 * @param randomSource the source that showed items at random, or -1
 * @param notes on the live test
 */
record LoggedExposure(
    SlateExamples runs,
    RowSample sample,
    Exposure exposure,
    int randomSource,
    List<ImitatorFit.Fitted> fitted,
    @Nullable LiveReading test,
    List<String> notes) {
  private static final String RANDOM = "random";

  static LoggedExposure fit(TrainingContext job) {
    int randomSource = randomSource(job.timeline().log.sources(), job.options().randomSource());
    SlateExamples runs = new SlateExamples(job.timeline());
    RowSample sample = RowSample.of(job.timeline(), runs.cap);
    Exposure exposure = new Exposure(job, sample, randomSource);
    List<String> notes = new ArrayList<>();
    return new LoggedExposure(
        runs,
        sample,
        exposure,
        randomSource,
        ImitatorFit.fitAll(job, runs, exposure),
        LiveReading.of(job.timeline().log, notes),
        notes);
  }

  private static int randomSource(List<String> sources, @Nullable String named) {
    require(
        named == null || sources.contains(named),
        "--random-source %s names no source of this log. %s",
        named,
        sources.isEmpty()
            ? "It has no source column; name one with --source."
            : "It has: " + String.join(", ", sources) + ".");
    return sources.indexOf(named == null ? RANDOM : named);
  }

  List<Imitator> imitators() {
    return fitted.stream().map(ImitatorFit.Fitted::imitator).toList();
  }
}
