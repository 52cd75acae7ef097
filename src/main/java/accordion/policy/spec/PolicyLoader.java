package accordion.policy.spec;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.policy.Policy;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** Loads a user's own policy. Its code runs with all of the user's rights. */
final class PolicyLoader {
  private PolicyLoader() {}

  static Policy load(Path jar, String className) {
    require(Files.exists(jar), "There is no file %s. Check the path.", jar);
    try {
      // The loader stays open, because the policy may load more of its classes at any time.
      var loader =
          new URLClassLoader(new URL[] {jar.toUri().toURL()}, Policy.class.getClassLoader());
      Class<?> type = Class.forName(className, false, loader);
      require(
          Policy.class.isAssignableFrom(type),
          "%s does not implement %s.",
          className,
          Policy.class.getName());
      return type.asSubclass(Policy.class).getConstructor().newInstance();
    } catch (ClassNotFoundException e) {
      throw new InputException(jar + " has no class " + className + ". Give its full name.", e);
    } catch (NoSuchMethodException | IllegalAccessException e) {
      throw new InputException(
          className + " must be public, with a public constructor of no arguments.", e);
    } catch (ReflectiveOperationException | IOException | LinkageError e) {
      throw new InputException(
          "Cannot start " + className + ": " + Objects.requireNonNullElse(e.getCause(), e), e);
    }
  }
}
