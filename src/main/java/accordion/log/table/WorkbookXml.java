package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.log.cell.ColumnNames;
import java.io.Closeable;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/**
 * One XML part of a workbook, streamed with a bound on what the parser may hold. The spreadsheet
 * libraries open a workbook's parts themselves, which leaves no place for such a bound.
 */
final class WorkbookXml implements Closeable {
  private static final int MAX_DEPTH = 100;

  private final String file;
  private final ZipFile zip;
  private final long size;
  private final XMLStreamReader xml;
  private long bytesRead;
  private long unitStart;
  private int depth;

  /** The part must unpack to at most {@code limit} bytes. */
  WorkbookXml(Path path, String part, long limit) throws IOException {
    file = path.toString();
    zip = InputFiles.openZip(path);
    try {
      ZipEntry entry = zip.getEntry(part);
      if (entry == null) {
        throw new IOException("it lacks its part " + ColumnNames.quote(part));
      }
      size = entry.getSize();
      require(
          size <= limit,
          "%s has a part %s that unpacks to more than the limit of %s MiB. Save the sheet as CSV.",
          file,
          ColumnNames.quote(part),
          limit >> 20);
      XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
      factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
      factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
      // Java 24 counts each &amp; against these. With no DTD nothing expands, and the size is
      // bounded.
      factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
      factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
      xml =
          factory.createXMLStreamReader(
              new InputStreamReader(
                  Utf8.from(bounded(InputFile.checked(zip, entry)), null), UTF_8));
    } catch (XMLStreamException e) {
      zip.close();
      throw damaged(e);
    } catch (IOException | RuntimeException e) {
      zip.close();
      throw e;
    }
  }

  private InputStream bounded(InputStream in) {
    return new FilterInputStream(in) {
      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        int count = super.read(bytes, offset, length);
        bytesRead += Math.max(0, count);
        if (bytesRead > size) {
          throw new IOException("it unpacks to more than it declares");
        }
        require(
            bytesRead - unitStart <= InputLimits.LINE_BYTES,
            "%s has a row or a text longer than the limit of %s MiB. Save the sheet as CSV.",
            file,
            InputLimits.LINE_BYTES >> 20);
        return count;
      }
    };
  }

  /** Says that all that was read so far has been let go of, as at the start of a row. */
  void startUnit() {
    unitStart = bytesRead;
  }

  /** Moves to the next element's start, and returns its name; null at the end of the part. */
  @Nullable String next() throws IOException {
    return nextWithin(-1);
  }

  /** The same, but null at the end of the open element that has this {@link #depth()}. */
  @Nullable String nextWithin(int parent) throws IOException {
    try {
      while (depth >= parent && xml.hasNext()) {
        int event = xml.next();
        if (event == XMLStreamReader.START_ELEMENT) {
          if (++depth > MAX_DEPTH) {
            throw new IOException("its XML is nested too deeply");
          }
          return xml.getLocalName();
        }
        depth -= event == XMLStreamReader.END_ELEMENT ? 1 : 0;
      }
      return null;
    } catch (XMLStreamException e) {
      throw damaged(e);
    }
  }

  int depth() {
    return depth;
  }

  /** Of the current element, in any namespace; empty if it has none. */
  String attribute(String name) {
    return Objects.toString(xml.getAttributeValue(null, name), "");
  }

  /** The current element's text, which also ends it. */
  String text() throws IOException {
    try {
      depth--;
      return xml.getElementText();
    } catch (XMLStreamException e) {
      throw damaged(e);
    }
  }

  /** The runs of the current rich text, joined, without their phonetic guides. */
  String richText() throws IOException {
    StringBuilder text = new StringBuilder();
    int own = depth;
    boolean phonetic = false;
    for (String name = nextWithin(own); name != null; name = nextWithin(own)) {
      phonetic = depth == own + 1 ? name.equals("rPh") : phonetic;
      if (name.equals("t") && !phonetic) {
        text.append(text());
      }
    }
    require(
        text.length() <= InputLimits.SHEET_CELL_CHARS,
        "%s has a cell longer than the limit of 32,767 characters. Save the sheet as CSV.",
        file);
    return text.isEmpty() ? "" : text.toString();
  }

  double progress() {
    return (double) bytesRead / Math.max(1, size);
  }

  private static IOException damaged(XMLStreamException cause) {
    return cause.getNestedException() instanceof IOException inner
        ? inner
        : new IOException("its XML is damaged", cause);
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
