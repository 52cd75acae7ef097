/**
 * Other rankers on logged requests: their candidates, a model of the responses given the scores,
 * and the slates.
 */
@Internal
package accordion.simulate.requests;

import accordion.Internal;
