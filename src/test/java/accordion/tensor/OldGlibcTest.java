package accordion.tensor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** To a copy of OpenBLAS that asks for a glibc yet to come, this machine's is too old. */
@Tag("slow")
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class OldGlibcTest {
  @TempDir Path folder;

  @Test
  void oneLineNamesTheGlibcThatIsNeeded() throws IOException, InterruptedException {
    String classPath = System.getProperty("java.class.path");
    for (String jar : classPath.split(File.pathSeparator)) {
      if (jar.matches(".*openblas-.*-linux-x86_64.jar")) {
        classPath = classPath.replace(jar, demanding(Path.of(jar)).toString());
      }
    }
    Process doctor =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@src/main/launcher/jvm.options",
                "-Dorg.bytedeco.javacpp.cachedir=" + folder.resolve("cache"),
                "-cp",
                classPath,
                "accordion.cli.Main",
                "doctor")
            .redirectErrorStream(true)
            .start();
    assertThat(doctor.inputReader().lines())
        .singleElement()
        .asString()
        .startsWith("accordion: OpenBLAS cannot be loaded: it needs glibc 2.99,");
    assertThat(doctor.waitFor()).isEqualTo(2);
  }

  private Path demanding(Path jar) throws IOException {
    Path copy = Files.copy(jar, folder.resolve(jar.getFileName()));
    try (var zip = FileSystems.newFileSystem(copy)) {
      Path library = zip.getPath("org/bytedeco/openblas/linux-x86_64/libgfortran.so.5");
      String bytes = Files.readString(library, ISO_8859_1);
      Files.writeString(library, bytes.replace("GLIBC_2.29", "GLIBC_2.99"), ISO_8859_1);
    }
    return copy;
  }
}
