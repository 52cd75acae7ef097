package accordion;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/**
 * Marks a package, type or member that is public only so that Accordion's own packages can reach
 * it. It is no part of the API and may change in any release.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
public @interface Internal {}
