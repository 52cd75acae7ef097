package accordion.service.store;

import accordion.model.Simulator;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** Keeps the simulators that were used last in memory. */
public final class SimulatorCache {
  private static final int KEPT = 4;

  private final ArtifactStore models;
  private final Map<Path, Simulator> recent = new LinkedHashMap<>();

  public SimulatorCache(ArtifactStore models) {
    this.models = models;
  }

  public synchronized Simulator get(String id) {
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
