package accordion.service.jobs;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** The commands that run as jobs. */
public enum JobKind {
  TRAIN("train"),
  UPDATE("update"),
  EVALUATE("evaluate"),
  SIMULATE("simulate"),
  COMPARE("compare"),
  SWEEP("sweep"),
  BACKTEST("backtest"),
  ESTIMATE("estimate"),
  TUNE("tune run"),
  FIT("fit"),
  QUERY("query");

  final String command;

  JobKind(String command) {
    this.command = command;
  }

  static JobKind of(String name) {
    return valueOf(name.toUpperCase(Locale.ROOT));
  }

  boolean makesModel() {
    return this == TRAIN || this == UPDATE || this == FIT;
  }

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
