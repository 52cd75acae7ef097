package accordion.release;

import accordion.Internal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javassist.ClassPool;
import javassist.CtBehavior;
import javassist.CtClass;
import javassist.CtConstructor;
import javassist.CtField;
import javassist.CtMember;
import javassist.CtMethod;
import javassist.Modifier;
import javassist.NotFoundException;

/** Cuts compiled classes down to their promised signatures, by the rules of docs/java.md. */
final class ApiJar {
  private static final Pattern OWN_TYPE = Pattern.compile("L(accordion/[\\w/$]+)");
  private static final LocalDateTime FIXED_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  /** These and the records within them may gain components, so their constructors are left out. */
  private static final Set<String> RESULTS =
      Set.of(
          "accordion.evaluate.Evaluation",
          "accordion.experiment.Comparison",
          "accordion.experiment.Lifts",
          "accordion.experiment.Means",
          "accordion.experiment.OffPolicyEstimate",
          "accordion.experiment.Sweep",
          "accordion.log.LogSummary",
          "accordion.model.Provenance",
          "accordion.query.Answer",
          "accordion.query.Answers",
          "accordion.sequence.SequenceModel$Provenance",
          "accordion.sequence.SequenceScore",
          "accordion.sequence.SequenceSummary",
          "accordion.simulate.Environment$Seat",
          "accordion.simulate.Totals",
          "accordion.tune.Prediction",
          "accordion.tune.Suggestion",
          "accordion.tune.TuneResult",
          "accordion.tune.Validation");

  private final ClassPool pool = new ClassPool(true);

  private ApiJar() {}

  /** The promised part of the product that is on the class path. */
  static List<CtClass> ofProduct() throws Exception {
    Path classes =
        Path.of(Internal.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<String> names;
    try (Stream<Path> files = Files.walk(classes)) {
      names =
          files
              .map(file -> classes.relativize(file).toString().replaceAll("[/\\\\]", "."))
              .filter(name -> name.endsWith(".class"))
              .map(name -> name.substring(0, name.lastIndexOf('.')))
              .sorted()
              .toList();
    }
    ApiJar api = new ApiJar();
    List<CtClass> promised = new ArrayList<>();
    for (String name : names) {
      if (api.isPromised(api.pool.get(name))) {
        promised.add(api.signatures(api.pool.get(name)));
      }
    }
    return promised;
  }

  /** The same classes always give the same bytes. */
  static Path write(List<CtClass> types, Path jar) throws Exception {
    try (var zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (CtClass type : types) {
        ZipEntry entry = new ZipEntry(type.getName().replace('.', '/') + ".class");
        entry.setTimeLocal(FIXED_TIME);
        zip.putNextEntry(entry);
        zip.write(type.toBytecode());
      }
    }
    return jar;
  }

  private boolean isPromised(CtClass type) throws NotFoundException {
    CtClass info = pool.getOrNull(type.getPackageName() + ".package-info");
    CtClass outer = type.getDeclaringClass();
    return isVisible(type.getModifiers())
        && !type.hasAnnotation(Internal.class)
        && (info == null || !info.hasAnnotation(Internal.class))
        && (outer == null || isPromised(outer));
  }

  private boolean isPromised(CtMember member) throws NotFoundException {
    String signature = member.getSignature() + member.getGenericSignature();
    for (var name : OWN_TYPE.matcher(signature).results().toList()) {
      if (!isPromised(pool.get(name.group(1).replace('/', '.')))) {
        return false;
      }
    }
    return isVisible(member.getModifiers()) && !member.hasAnnotation(Internal.class);
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private CtClass signatures(CtClass type) throws NotFoundException {
    boolean result = RESULTS.contains(type.getName()) || isWithinResult(type);
    for (CtConstructor constructor : type.getDeclaredConstructors()) {
      if (!isPromised(constructor) || (result && isCanonical(constructor))) {
        type.removeConstructor(constructor);
      }
    }
    for (CtMethod method : type.getDeclaredMethods()) {
      // Whoever implements an interface must supply even an internal method.
      boolean required = type.isInterface() && Modifier.isAbstract(method.getModifiers());
      if (!required && !isPromised(method)) {
        type.removeMethod(method);
      }
    }
    for (CtField field : type.getDeclaredFields()) {
      if (!isPromised(field)) {
        type.removeField(field);
      }
    }
    for (CtBehavior behavior : type.getDeclaredBehaviors()) {
      behavior.getMethodInfo().removeCodeAttribute();
    }
    type.getClassFile().removeAttribute("BootstrapMethods");
    type.getClassFile().removeAttribute("Record");
    type.getClassFile().compact();
    return type;
  }

  private static boolean isWithinResult(CtClass type) {
    return RESULTS.stream().anyMatch(outer -> type.getName().startsWith(outer + "$"));
  }

  private static boolean isCanonical(CtConstructor constructor) throws NotFoundException {
    return constructor.getParameterTypes().length
        == Arrays.stream(constructor.getDeclaringClass().getDeclaredFields())
            .filter(field -> !Modifier.isStatic(field.getModifiers()))
            .count();
  }
}
