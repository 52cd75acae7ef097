package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.cell.ColumnNames;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Finds the files that make up an input. */
public final class InputFiles {
  private static final byte[] ZIP = {'P', 'K', 3, 4};
  private static final Pattern SLASH = Pattern.compile("[/\\\\]");
  private static final Pattern NOT_DATA =
      Pattern.compile(
          "(?i)[._].*|~\\$.*|(readme|license|licence|notice)(\\..*)?|thumbs\\.db|desktop\\.ini|.*\\.(crc|md|html|pdf)");

  private InputFiles() {}

  /** The file itself, or the data files of a folder or zip archive in the order of their names. */
  public static List<InputFile> of(Path path, ReadHints hints) {
    require(Files.exists(path), "There is no file %s. Check the path.", path);
    List<InputFile> parts = new ArrayList<>();
    try {
      LakeTables.checkNotInside(path);
      for (InputFile file :
          Files.isDirectory(path)
              ? filesUnder(path)
              : List.of(new InputFile(path, null, List.of(), null))) {
        require(
            Files.isRegularFile(file.file()),
            "%s is not a regular file. Save the data to a file first.",
            file.file());
        parts.addAll(isZip(file.file()) ? entries(file.file(), hints) : List.of(file));
        require(
            parts.size() <= InputLimits.FILES,
            "%s holds more than %s files, which is the limit. Merge them.",
            path,
            Figures.of(InputLimits.FILES));
      }
    } catch (IOException e) {
      throw failure(path.toString(), e);
    } catch (UncheckedIOException e) {
      throw failure(path.toString(), requireNonNull(e.getCause()));
    }
    require(!parts.isEmpty(), "%s holds no data files. Check the path.", path);
    return parts;
  }

  private static List<InputFile> filesUnder(Path root) throws IOException {
    List<InputFile> found = new ArrayList<>();
    Files.walkFileTree(
        root,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        Integer.MAX_VALUE,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes)
              throws IOException {
            if (!isData(root.relativize(folder).toString())) {
              return FileVisitResult.SKIP_SUBTREE;
            }
            LakeTables.checkReadable(folder);
            if (!DeltaLog.isTable(folder)) {
              return FileVisitResult.CONTINUE;
            }
            found.addAll(DeltaLog.currentFiles(folder));
            return FileVisitResult.SKIP_SUBTREE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            String below = root.relativize(file).toString();
            // Jobs that write in parallel leave empty files behind.
            if (isData(below) && (!attributes.isRegularFile() || attributes.size() > 0)) {
              found.add(new InputFile(file, null, partitions(below), null));
            }
            return found.size() > InputLimits.FILES
                ? FileVisitResult.TERMINATE
                : FileVisitResult.CONTINUE;
          }
        });
    found.sort(Comparator.comparing(InputFile::file));
    return found;
  }

  private static boolean isData(String relativePath) {
    return SLASH
        .splitAsStream(relativePath)
        .noneMatch(name -> !name.equals(".") && NOT_DATA.matcher(name).matches());
  }

  private static List<String> partitions(String relativePath) {
    List<String> names = List.of(SLASH.split(relativePath, -1));
    return names.subList(0, names.size() - 1).stream()
        .filter(name -> name.indexOf('=') > 0)
        .toList();
  }

  private static boolean isZip(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return InputFile.startsWith(in.readNBytes(ZIP.length), ZIP);
    }
  }

  /** Entry names without the UTF-8 flag may be in any code page; Latin-1 accepts them all. */
  static ZipFile openZip(Path file) throws IOException {
    return new ZipFile(file.toFile(), ISO_8859_1);
  }

  private static List<InputFile> entries(Path file, ReadHints hints) throws IOException {
    try (ZipFile zip = openZip(file)) {
      if (zip.getEntry(Workbook.MAIN_PART) != null
          && zip.getEntry("xl/_rels/workbook.xml.rels") != null) {
        return sheets(file, hints);
      }
      require(
          zip.getEntry("[Content_Types].xml") == null && zip.getEntry("content.xml") == null,
          "%s is a spreadsheet workbook of a kind that is not read. Save it as .xlsx, or the sheet"
              + " as CSV.",
          file);
      zip.stream().forEach(entry -> LakeTables.checkEntry(file, entry.getName()));
      return zip.stream()
          .filter(entry -> !entry.isDirectory() && entry.getSize() != 0 && isData(entry.getName()))
          .map(ZipEntry::getName)
          .sorted()
          .map(name -> new InputFile(file, name, partitions(name), null))
          .toList();
    } catch (IllegalArgumentException badName) {
      throw new IOException("an entry's name is damaged", badName);
    }
  }

  /** The visible sheets whose headers have expected names, or else the first that has any cell. */
  private static List<InputFile> sheets(Path file, ReadHints hints) throws IOException {
    Workbook workbook = new Workbook(file);
    List<Workbook.Sheet> filled = new ArrayList<>();
    List<Workbook.Sheet> named = new ArrayList<>();
    for (Workbook.Sheet sheet : workbook.sheets) {
      SheetRecords.Header header = SheetRecords.findHeader(workbook, sheet, hints);
      if (header.line() > 0) {
        filled.add(sheet);
      }
      if (header.names() >= 2) {
        named.add(sheet);
      }
    }
    require(!filled.isEmpty(), "%s is empty. Give a workbook with a header and rows.", file);
    List<Workbook.Sheet> taken = named.isEmpty() ? filled.subList(0, 1) : named;
    List<String> others =
        filled.stream().filter(sheet -> !taken.contains(sheet)).map(Workbook.Sheet::name).toList();
    List<String> warnings =
        others.isEmpty()
            ? List.of()
            : List.of(
                file
                    + " has sheets with no known column names, which were left out: "
                    + ColumnNames.list(others)
                    + ".");
    return taken.stream()
        .map(
            sheet ->
                new InputFile(
                    file, sheet.name(), List.of(), new InputFile.SheetChoice(sheet, warnings)))
        .toList();
  }

  public static InputException failure(String name, IOException cause) {
    String reason;
    if (cause instanceof AccessDeniedException) {
      reason = "permission denied.";
    } else if (cause instanceof CharacterCodingException) {
      reason =
          "its bytes are not valid in its encoding. Give the right --encoding, or save it as"
              + " UTF-8.";
    } else if (cause instanceof EOFException) {
      reason = "it is cut off. Copy or export it again.";
    } else {
      reason = cause.getMessage() + ". Check that the file is whole.";
    }
    return new InputException("Cannot read " + name + ": " + reason, cause);
  }
}
