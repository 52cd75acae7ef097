package accordion.log.table;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.io.input.ReaderInputStream;
import org.jspecify.annotations.Nullable;

/** Turns text in any encoding into UTF-8 without a byte-order mark. */
final class Utf8 {
  private static final int SAMPLE = 512;
  private static final Charset WINDOWS = Charset.forName("windows-1252");
  private static final List<Charset> MARKED =
      List.of(UTF_8, Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE);

  private Utf8() {}

  /** A byte-order mark outranks {@code declared}. With neither, bytes pass through unchecked. */
  static InputStream from(InputStream raw, @Nullable Charset declared) throws IOException {
    InputStream in = new BufferedInputStream(raw);
    in.mark(SAMPLE);
    byte[] start = in.readNBytes(SAMPLE);
    in.reset();
    for (Charset charset : MARKED) {
      byte[] mark = "\ufeff".getBytes(charset);
      if (InputFile.startsWith(start, mark)) {
        in.skipNBytes(mark.length);
        return transcode(in, charset);
      }
    }
    return transcode(in, declared == null ? unmarked(start) : declared);
  }

  /** In UTF-16 every digit and separator has a zero byte, always on the same side. */
  private static Charset unmarked(byte[] start) {
    int[] zeros = new int[2];
    for (int i = 0; i < start.length; i++) {
      zeros[i % 2] += start[i] == 0 ? 1 : 0;
    }
    if (zeros[1] > start.length / 8 + 8 * zeros[0]) {
      return UTF_16LE;
    }
    return zeros[0] > start.length / 8 + 8 * zeros[1] ? UTF_16BE : UTF_8;
  }

  private static InputStream transcode(InputStream in, Charset charset) throws IOException {
    if (charset.equals(UTF_8)) {
      return in;
    }
    return ReaderInputStream.builder()
        .setReader(new InputStreamReader(in, charset.newDecoder()))
        .setCharset(UTF_8)
        .get();
  }

  /** Whether {@code text}, decoded leniently from these bytes, lost nothing. */
  static boolean isIntact(String text, byte[] bytes, int from, int to) {
    if (text.indexOf('\ufffd') < 0) {
      return true;
    }
    byte[] again = text.getBytes(UTF_8);
    return Arrays.equals(again, 0, again.length, bytes, from, to);
  }

  /** Windows-1252, with its five unassigned bytes kept apart so that no two ids merge. */
  static String fromWindows(byte[] bytes, int from, int to) {
    char[] chars = new String(bytes, from, to - from, WINDOWS).toCharArray();
    for (int i = 0; i < chars.length; i++) {
      if (chars[i] == '\ufffd') {
        chars[i] = (char) (bytes[from + i] & 0xff);
      }
    }
    return new String(chars);
  }

  static String assumedWindows(String file, long line) {
    return file
        + ", line "
        + line
        + ": the text is not UTF-8, and was read as Windows-1252. For another code page give"
        + " --encoding, or save the file as UTF-8.";
  }
}
