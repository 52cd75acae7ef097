package accordion;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class PackageOrderTest {
  private static final List<String> ROWS =
      List.of(
          "",
          "core",
          "tensor",
          "onnx",
          "log",
          "features",
          "model",
          "replay",
          "policy",
          "simulate",
          "sequence",
          "evaluate experiment export query",
          "train tune",
          "demo",
          "report",
          "cli service spark");

  static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("accordion");

  private static String[] packages(List<String> rows) {
    return rows.stream()
        .flatMap(row -> Arrays.stream(row.split(" ")))
        .map(name -> name.isEmpty() ? "accordion" : "accordion." + name + "..")
        .toArray(String[]::new);
  }

  @Test
  void noPackageUsesALaterRow() {
    for (int row = 1; row < ROWS.size(); row++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(ROWS.subList(0, row)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(ROWS.subList(row, ROWS.size())))
          .check(PRODUCT);
    }
  }

  @Test
  void everyPackageHasARow() {
    classes().should().resideInAnyPackage(packages(ROWS)).check(PRODUCT);
  }

  @Test
  void packagesOfOneRowFormNoCycle() {
    slices().matching("accordion.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }
}
