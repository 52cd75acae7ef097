package accordion.log;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is known about a text file before it is opened.
 *
 * @param encoding null to detect it
 * @param columns names for a file that has no header; else empty
 * @param expected the {@link Names#key keys} of likely column names, which mark the header's line
 */
record TextHints(@Nullable Charset encoding, List<String> columns, Set<String> expected) {}
