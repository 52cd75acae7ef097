package accordion.log;

/** A cell that cannot be understood. Whoever catches it knows the file and the line. */
final class BadValue extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadValue(String message) {
    super(message, null, false, false);
  }

  BadValue(String value, String problem) {
    this(Names.quote(value) + " " + problem);
  }

  /** The message, after the file and line of the current row. */
  String at(Records records) {
    return records.name() + ", line " + records.line() + ": " + getMessage();
  }
}
