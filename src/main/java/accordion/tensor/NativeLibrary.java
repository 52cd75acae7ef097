package accordion.tensor;

import accordion.InputException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.jspecify.annotations.Nullable;

/** A native library that is loaded once. If this machine cannot load it, one line says why. */
final class NativeLibrary {
  private static final Pattern GLIBC = Pattern.compile("GLIBC_([\\d.]+)' not found");
  private static final Pattern MISSING = Pattern.compile("(\\S+): cannot open shared object file");

  private final String name;
  private final Runnable firstUse;
  private boolean loaded;
  // Kept, because a class that failed to initialise does not give its cause twice.
  private @Nullable LinkageError failure;

  NativeLibrary(String name, Runnable firstUse) {
    this.name = name;
    this.firstUse = firstUse;
  }

  synchronized void load() {
    if (!loaded && failure == null) {
      try {
        firstUse.run();
        loaded = true;
      } catch (LinkageError e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw new InputException(
          name + " cannot be loaded: " + cause(failure) + ". See Platforms in docs/install.md.",
          failure);
    }
  }

  /** The dynamic linker's complaint, from however deep JavaCPP and ND4J have wrapped it. */
  static String cause(Throwable failure) {
    List<Throwable> chain = ExceptionUtils.getThrowableList(failure);
    Matcher glibc = GLIBC.matcher(chain.toString());
    if (glibc.find()) {
      return "it needs glibc " + glibc.group(1) + ", and this system's is older";
    }
    Matcher missing = MISSING.matcher(chain.toString());
    if (missing.find()) {
      return missing.group(1) + " was not found";
    }
    return chain.get(chain.size() - 1).toString().lines().findFirst().orElseThrow();
  }
}
