package accordion.log.cell;

/** A cell that cannot be understood. Whoever catches it knows the file and the line. */
public final class BadValue extends RuntimeException {
  private static final long serialVersionUID = 1;

  public BadValue(String message) {
    super(message, null, false, false);
  }

  public BadValue(String value, String problem) {
    this(ColumnNames.quote(value) + " " + problem);
  }
}
