package accordion.simulate.requests;

import java.io.Serializable;

/**
 * How the candidates met the log. The first four count all rows, and the rest the sample that a run
 * holds.
 *
 * @param unjoinedCandidates those whose request the log lacks
 * @param coveredRequests the logged ones that have candidates
 * @param unjoinedRows shown rows that are not among their request's candidates
 * @param repeatedCandidates further rows for the same request and item, which are left out
 * @param reproduced the share of the slots whose item is in the top by production's score
 */
public record JoinCounts(
    long candidates,
    long unjoinedCandidates,
    int loggedRequests,
    int coveredRequests,
    int sampledRequests,
    int unjoinedRows,
    int repeatedCandidates,
    double reproduced)
    implements Serializable {}
