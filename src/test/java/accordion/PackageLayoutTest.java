package accordion;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaPackage;
import org.junit.jupiter.api.Test;

/** Where a file lives says whether it is promised. */
class PackageLayoutTest {
  private static final JavaPackage ROOT = PackageOrderTest.PRODUCT.getPackage("accordion");

  @Test
  void aPackageThatIsNotInternalHoldsOnlyPromisedTypes() {
    classes()
        .that(describe("are outside internal packages", type -> !isInternal(type.getPackage())))
        .and()
        .areTopLevelClasses()
        .and()
        .doNotHaveSimpleName("package-info")
        .should()
        .bePublic()
        .andShould()
        .notBeAnnotatedWith(Internal.class)
        .because("machinery belongs in a sub-package")
        .check(PackageOrderTest.PRODUCT);
  }

  @Test
  void everySubPackageIsInternal() {
    assertThat(ROOT.getSubpackages())
        .<JavaPackage>flatExtracting(JavaPackage::getSubpackagesInTree)
        .isNotEmpty()
        .filteredOn(found -> !isInternal(found))
        .isEmpty();
  }

  @Test
  void noTwoFilesShareAName() {
    assertThat(
            PackageOrderTest.PRODUCT.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  private static boolean isInternal(JavaPackage found) {
    return found.isAnnotatedWith(Internal.class);
  }
}
