package accordion.log.table;

import static accordion.InputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** What the sheets of an .xlsx file share (ECMA-376, part 1): their list, texts and date styles. */
final class Workbook {
  static final String MAIN_PART = "xl/workbook.xml";

  private static final String TEXTS = "xl/sharedStrings.xml";
  private static final String STYLES = "xl/styles.xml";
  private static final Pattern LITERALS = Pattern.compile("\"[^\"]*+\"|\\\\.|\\[[^\\]]*+\\]|[_*].");
  private static final Pattern DATE_LETTER = Pattern.compile("(?i)[ymdhs]");
  private static final int MAX_FORMAT_CHARS = 255;

  /** A visible sheet, and the part that holds its cells. */
  record Sheet(String name, String part) {}

  final Path file;
  final List<Sheet> sheets = new ArrayList<>();
  final List<String> texts = new ArrayList<>();

  /** [style] whether it shows a number as a date or a time. */
  final BitSet dateStyles = new BitSet();

  /** Whether days count from 1904, as on old Macs. */
  boolean from1904;

  Workbook(Path file) throws IOException {
    this.file = file;
    boolean hasTexts;
    boolean hasStyles;
    try (ZipFile zip = InputFiles.openZip(file)) {
      require(
          zip.stream().mapToDouble(ZipEntry::getSize).sum() <= InputLimits.WORKBOOK_BYTES,
          "%s unpacks to more than the limit of 1 GiB for a workbook. Save the sheet as CSV.",
          file);
      hasTexts = zip.getEntry(TEXTS) != null;
      hasStyles = zip.getEntry(STYLES) != null;
    }
    readSheets();
    if (hasTexts) {
      readTexts();
    }
    if (hasStyles) {
      readStyles();
    }
  }

  private WorkbookXml open(String part) throws IOException {
    return new WorkbookXml(file, part, InputLimits.WORKBOOK_PART_BYTES);
  }

  private void readSheets() throws IOException {
    Map<String, String> parts = new HashMap<>();
    try (WorkbookXml xml = open("xl/_rels/workbook.xml.rels")) {
      while (xml.next() != null) {
        String target = xml.attribute("Target");
        if (xml.attribute("Type").endsWith("/worksheet")) {
          parts.put(
              xml.attribute("Id"), target.startsWith("/") ? target.substring(1) : "xl/" + target);
        }
      }
    }
    try (WorkbookXml xml = open(MAIN_PART)) {
      for (String name = xml.next(); name != null; name = xml.next()) {
        from1904 |= Set.of("1", "true").contains(xml.attribute("date1904"));
        String part = name.equals("sheet") ? parts.get(xml.attribute("id")) : null;
        if (part != null && Set.of("", "visible").contains(xml.attribute("state"))) {
          sheets.add(new Sheet(xml.attribute("name"), part));
        }
      }
    }
    require(
        sheets.size() <= InputLimits.SHEETS,
        "%s has more than %s sheets, which is the limit. Save the sheet as CSV.",
        file,
        InputLimits.SHEETS);
  }

  private void readTexts() throws IOException {
    try (WorkbookXml xml = open(TEXTS)) {
      for (String name = xml.next(); name != null; name = xml.next()) {
        if (name.equals("si")) {
          xml.startUnit();
          texts.add(xml.richText());
        }
      }
    }
  }

  private void readStyles() throws IOException {
    // The built-in formats of dates and times, western and east Asian.
    Set<String> dateFormats = new HashSet<>();
    IntStream.rangeClosed(14, 58)
        .filter(id -> id <= 22 || (id >= 27 && id <= 36) || (id >= 45 && id != 48 && id != 49))
        .forEach(id -> dateFormats.add(String.valueOf(id)));
    try (WorkbookXml xml = open(STYLES)) {
      for (String name = xml.next(); name != null; name = xml.next()) {
        int own = xml.depth();
        if (name.equals("numFmts")) {
          while (xml.nextWithin(own) != null) {
            if (isDate(xml.attribute("formatCode"))) {
              dateFormats.add(xml.attribute("numFmtId"));
            } else {
              dateFormats.remove(xml.attribute("numFmtId"));
            }
          }
        } else if (name.equals("cellXfs")) {
          int style = 0;
          while (xml.nextWithin(own) != null) {
            if (xml.depth() == own + 1) {
              dateStyles.set(style++, dateFormats.contains(xml.attribute("numFmtId")));
            }
          }
        }
      }
    }
  }

  private static boolean isDate(String format) {
    return format.length() <= MAX_FORMAT_CHARS
        && DATE_LETTER.matcher(LITERALS.matcher(format).replaceAll("")).find();
  }
}
