package accordion.service;

import accordion.model.Simulator;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** Keeps the simulators that were used last in memory. */
final class Simulators {
  private static final int KEPT = 4;

  private final Shelf models;
  private final Map<Path, Simulator> recent = new LinkedHashMap<>();

  Simulators(Shelf models) {
    this.models = models;
  }

  synchronized Simulator get(String id) {
    Path file = models.path(id);
    Simulator kept = recent.remove(file);
    Simulator simulator = kept == null ? Simulator.load(file) : kept;
    recent.put(file, simulator);
    if (recent.size() > KEPT) {
      recent.remove(recent.keySet().iterator().next());
    }
    return simulator;
  }
}
