package accordion.release;

import static org.assertj.core.api.Assertions.assertThat;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChangeType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javassist.CtClass;
import javassist.CtMethod;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Code that was written against the last release still compiles and links, as japicmp judges. */
class PromisedJavaTest {
  private static final Path RELEASED = Baseline.FOLDER.resolve("api.jar");

  /** Only Accordion implements these. */
  private static final Set<String> MAY_GAIN_METHODS =
      Set.of("accordion.policy.Visitor", "accordion.policy.Feedback");

  @TempDir Path folder;

  @Test
  void everyPromisedSignatureRemains() throws Exception {
    Path today = ApiJar.write(ApiJar.ofProduct(), folder.resolve("today.jar"));
    assertThat(breaks(RELEASED, today)).isEmpty();
    if (Baseline.RENEW) {
      Files.copy(today, RELEASED, StandardCopyOption.REPLACE_EXISTING);
    }
  }

  @Test
  void theCheckFindsWhatBreaksCallersAndNothingElse() throws Exception {
    Path before = ApiJar.write(ApiJar.ofProduct(), folder.resolve("before.jar"));
    List<CtClass> types = ApiJar.ofProduct();
    types.removeIf(type -> type.getSimpleName().equals("Onnx"));
    for (CtClass type : types) {
      switch (type.getSimpleName()) {
        case "Policies" -> type.removeMethod(type.getDeclaredMethod("thompson"));
        case "Policy", "Visitor" ->
            type.addMethod(new CtMethod(CtClass.intType, "more", new CtClass[0], type));
        case "Catalog" -> type.addMethod(CtMethod.make("public int more() { return 1; }", type));
        case "Progress" -> type.addMethod(CtMethod.make("public int more() { return 1; }", type));
        default -> {}
      }
    }
    assertThat(breaks(before, ApiJar.write(types, folder.resolve("after.jar"))))
        .contains(
            "accordion.export.Onnx: CLASS_REMOVED",
            "accordion.policy.Policies.thompson: METHOD_REMOVED",
            "accordion.policy.Policy.more: METHOD_ADDED_TO_INTERFACE")
        .noneMatch(line -> line.matches(".*(Visitor|Catalog|Progress).*"));
  }

  private static List<String> breaks(Path before, Path after) {
    List<JApiClass> types =
        new JarArchiveComparator(new JarArchiveComparatorOptions())
            .compare(
                new JApiCmpArchive(before.toFile(), "before"),
                new JApiCmpArchive(after.toFile(), "after"));
    List<String> found = new ArrayList<>();
    for (JApiClass type : types) {
      String name = type.getFullyQualifiedName();
      add(name, "", type, found);
      add(name, " superclass", type.getSuperclass(), found);
      type.getInterfaces().forEach(i -> add(name, " as " + i.getFullyQualifiedName(), i, found));
      type.getConstructors().forEach(constructor -> add(name, ".new", constructor, found));
      type.getMethods().forEach(method -> add(name, "." + method.getName(), method, found));
      type.getFields().forEach(field -> add(name, "." + field.getName(), field, found));
      for (var method : type.getMethods()) {
        add(name, "." + method.getName() + " result", method.getReturnType(), found);
        method.getParameters().forEach(p -> add(name, "." + method.getName(), p, found));
      }
      for (var constructor : type.getConstructors()) {
        constructor.getParameters().forEach(p -> add(name, ".new", p, found));
      }
    }
    return found;
  }

  private static void add(String type, String member, JApiCompatibility part, List<String> found) {
    for (var change : part.getCompatibilityChanges()) {
      boolean allowed =
          change.getType() == JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE
              && MAY_GAIN_METHODS.contains(type);
      if (!allowed && !(change.isBinaryCompatible() && change.isSourceCompatible())) {
        found.add(type + member + ": " + change.getType());
      }
    }
  }
}
