package accordion;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;

/** Public data sets, which are not part of the project. */
public final class RealData {
  private RealData() {}

  /** The file under {@code ACCORDION_DATA}; without that variable the test is skipped. */
  public static Path file(String name) {
    String folder = System.getenv("ACCORDION_DATA");
    assumeTrue(folder != null, "ACCORDION_DATA is not set");
    return Path.of(folder, name);
  }
}
