/** Policies as text: reading {@code NAME:key=value} and making the policy that it names. */
@Internal
package accordion.policy.spec;

import accordion.Internal;
