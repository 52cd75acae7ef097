package accordion.log.table;

import accordion.InputException;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.IsoTimes;
import java.io.IOException;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;

/** The rows of one sheet of a workbook. A formula counts as the value that was saved with it. */
final class SheetRecords implements Records {
  private static final int TITLE_ROWS = 200;
  private static final long DAYS_TO_1970 = 25_569;
  private static final long DAYS_FROM_1904_TO_1970 = 24_107;

  /**
   * The row of a sheet's header, and how many expected names it has; row 0 if the sheet is empty.
   */
  record Header(long line, List<String> cells, long names) {}

  private final String name;
  private final Workbook workbook;
  private final WorkbookXml xml;
  private final List<Cell> cells = new ArrayList<>();
  private List<String> header = List.of();
  private List<String> warnings = List.of();
  private int width;
  private long line;
  private int rows;

  private SheetRecords(String name, Workbook workbook, Workbook.Sheet sheet) throws IOException {
    this.name = name;
    this.workbook = workbook;
    xml = new WorkbookXml(workbook.file, sheet.part(), InputLimits.WORKBOOK_BYTES);
  }

  /** The first of the top rows with the most expected names, or else the first of the widest. */
  static Header findHeader(Workbook workbook, Workbook.Sheet sheet, ReadHints hints)
      throws IOException {
    Header named = new Header(0, List.of(), 1);
    Header widest = new Header(0, List.of(), 0);
    try (var records = new SheetRecords(workbook.file.toString(), workbook, sheet)) {
      for (int row = 0; row < TITLE_ROWS && records.next(); row++) {
        List<String> texts = records.texts();
        var header = new Header(records.line, texts, hints.namesIn(texts));
        named = header.names > named.names ? header : named;
        widest = texts.size() > widest.cells.size() ? header : widest;
      }
    }
    return named.line > 0 ? named : widest;
  }

  static Records open(
      String name, Workbook workbook, Workbook.Sheet sheet, ReadHints hints, List<String> warnings)
      throws IOException {
    Header found = findHeader(workbook, sheet, hints);
    boolean headerless = !hints.columns().isEmpty() && found.names < 2;
    boolean own =
        found.cells.stream()
            .map(ColumnNames::key)
            .toList()
            .containsAll(hints.columns().stream().map(ColumnNames::key).toList());
    var records = new SheetRecords(name, workbook, sheet);
    try {
      boolean more = true;
      while (more && !headerless && records.line < found.line) {
        more = records.next();
      }
    } catch (IOException | RuntimeException e) {
      records.close();
      throw e;
    }
    records.header = own ? found.cells : hints.columns();
    records.warnings = warnings;
    return records;
  }

  private List<String> texts() {
    return cells.stream().limit(width).map(Cell::text).toList();
  }

  @Override
  public boolean next() throws IOException {
    try {
      for (String element = xml.next(); element != null; element = xml.next()) {
        if (element.equals("row") && readRow()) {
          return true;
        }
      }
      return false;
    } catch (NumberFormatException | IndexOutOfBoundsException e) {
      throw new IOException("its row " + line + " is damaged", e);
    }
  }

  /** Returns false for a blank row, or one that repeats the header. */
  private boolean readRow() throws IOException {
    xml.startUnit();
    if (++rows > InputLimits.SHEET_ROWS) {
      throw new InputException(
          name + " has more than the limit of 1,048,576 rows for a sheet. Save it as CSV.");
    }
    line = xml.attribute("r").isEmpty() ? line + 1 : Long.parseLong(xml.attribute("r"));
    cells.subList(0, width).forEach(Cell::clear);
    width = 0;
    int own = xml.depth();
    int column = -1;
    for (String element = xml.nextWithin(own); element != null; element = xml.nextWithin(own)) {
      if (element.equals("c")) {
        column = columnOf(xml.attribute("r"), column + 1);
        readCell(column);
      }
    }
    return width > 0
        && !(width == header.size()
            && cell(0).text().equals(header.get(0))
            && texts().equals(header));
  }

  /** The column of a reference such as AB12. */
  private static int columnOf(String reference, int otherwise) {
    int column = 0;
    for (int i = 0; i < Math.min(4, reference.length()) && reference.charAt(i) >= 'A'; i++) {
      column = 26 * column + reference.charAt(i) - 'A' + 1;
    }
    return column == 0 ? otherwise : column - 1;
  }

  private void readCell(int column) throws IOException {
    String type = xml.attribute("t");
    String style = xml.attribute("s");
    String value = "";
    int own = xml.depth();
    for (String element = xml.nextWithin(own); element != null; element = xml.nextWithin(own)) {
      if (element.equals("v")) {
        value = xml.text();
      } else if (element.equals("is")) {
        value = xml.richText();
      }
    }
    if (value.isEmpty()) {
      return;
    }
    InputLimits.checkColumns(column + 1, name);
    Cell cell = cell(column);
    switch (type) {
      case "s" -> cell.setText(workbook.texts.get(Integer.parseInt(value)).strip());
      case "b" -> cell.setText(value.equals("0") ? "false" : "true");
      case "", "n" ->
          setNumber(
              cell,
              Double.parseDouble(value),
              !style.isEmpty() && workbook.dateStyles.get(Integer.parseInt(style)));
      default -> cell.setText(value.strip());
    }
    width = cell.isEmpty() ? width : Math.max(width, column + 1);
  }

  private void setNumber(Cell cell, double value, boolean date) {
    long millis = Math.round(value * IsoTimes.DAY);
    if (!date) {
      cell.setReal(value);
    } else if (millis >= 0 && millis < IsoTimes.DAY) {
      cell.setText(LocalTime.ofNanoOfDay(millis * 1_000_000).toString());
    } else {
      cell.set(
          Cell.Kind.LOCAL_TIME,
          millis - IsoTimes.DAY * (workbook.from1904 ? DAYS_FROM_1904_TO_1970 : DAYS_TO_1970));
    }
  }

  @Override
  public Cell cell(int column) {
    while (cells.size() <= column) {
      cells.add(new Cell());
    }
    return cells.get(column);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public long line() {
    return line;
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }

  @Override
  public double progress() {
    return xml.progress();
  }

  @Override
  public void close() throws IOException {
    xml.close();
  }
}
