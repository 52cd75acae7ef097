package accordion.report;

/** The one way in which text enters a page. */
final class Html {
  private Html() {}

  /** Text that stays text, both between tags and inside a double-quoted attribute. */
  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  static String element(String tag, String text) {
    return "<" + tag + ">" + escape(text) + "</" + tag + ">";
  }

  static String element(String tag, String style, String text) {
    return "<" + tag + " class=\"" + style + "\">" + escape(text) + "</" + tag + ">";
  }
}
