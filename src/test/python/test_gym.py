import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers.vector import RecordEpisodeStatistics
from scipy import stats

from accordion.gym import VectorVisitEnv, VisitEnv


def random_slates(random, environment):
    scores = random.random((environment.seats, len(environment.items)))
    return scores.argsort(axis=1)[:, : environment.max_slots]


def test_check_env_passes_without_a_warning(client, model):
    with gymnasium.make("accordion/Visits-v0", client=client, model=model, days=28) as env:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            check_env(env.unwrapped)


def test_an_episode_runs_to_the_horizon_and_then_needs_a_reset(client, model):
    with VisitEnv(client, model, slate_size=2, days=14) as env:
        observation, _ = env.reset(seed=1)
        day, before, rewards, over = observation["day"][0], observation["positives"][0], 0, False
        while not over:
            observation, reward, over, _, info = env.step(np.array([0, 1]))
            day, rewards = day + info["waited"], rewards + reward
            assert observation in env.observation_space
        assert day == pytest.approx(14)
        assert observation["positives"][0] - before == rewards
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(np.array([0, 1]))


def test_the_vector_environment_resets_each_seat_on_the_step_after_its_end(client, model):
    env = RecordEpisodeStatistics(VectorVisitEnv(client, model, 16, days=7))
    env.action_space.seed(1)
    _, last = env.reset(seed=1)
    ended, episodes = np.zeros(16, bool), 0
    for _ in range(30):
        observation, _, over, _, info = env.step(env.action_space.sample())
        assert observation in env.observation_space
        assert (info["responses"][ended] == -1).all() and not over[ended].any()
        assert (info["user"][~ended] == last["user"][~ended]).all()
        ended, last = over, info
        episodes += info.get("_episode", ended).sum()
    env.close()
    assert episodes > 32


def test_stepping_matches_simulate_in_distribution(client, model):
    run = {"users": 6000, "days": 14}
    random = np.random.default_rng(1)
    visits, positives = {}, {}
    with client.environment(model, seats=512, **run) as environment:
        seats = environment.reset(seed=2)
        while not seats.finished:
            present = np.flatnonzero(seats.slots)
            seats = environment.step(random_slates(random, environment))
            for seat in present:
                user = seats.user[seat]
                visits[user] = visits.get(user, 0) + 1
                positives[user] = positives.get(user, 0) + (seats.responses[seat] == 1).sum()

    def p_values(policy):
        users = client.simulate_frame(model, policy=policy, seed=3, **run).groupby(
            "user", observed=True
        )
        pairs = (users["visit"].nunique(), visits), (users["reward"].sum(), positives)
        return [stats.ks_2samp(theirs, list(ours.values())).pvalue for theirs, ours in pairs]

    assert min(p_values("random")) > 0.01
    assert min(p_values("popular:inverse-temperature=inf")) < 1e-6


def test_forked_workers_step_as_one_process_does(client, model):
    def users_and_rewards(mode, **options):
        env = gymnasium.make_vec(
            "accordion/Visits-v0",
            num_envs=3,
            vectorization_mode=mode,
            vector_kwargs=options,
            client=client,
            model=model,
            render_mode=None,
        )
        users = env.reset(seed=1)[1]["user"].tolist()
        rewards = [env.step(np.tile(np.arange(6), (3, 1)))[1].tolist() for _ in range(20)]
        env.close()
        return users, rewards

    assert users_and_rewards("async", context="fork") == users_and_rewards("sync")


def test_the_reward_can_be_a_weighted_sum_of_outcomes(client, root):
    shop = client.upload_model(root / "src/test/resources/accordion/model/version-2-features.model")
    rewards = []
    for reward in ("positives", "seconds", {"positives": 2, "seconds": -1}):
        env = VectorVisitEnv(client, shop, 64, days=7, reward=reward)
        env.reset(seed=1)
        rewards.append(env.step(np.tile(np.arange(4), (64, 1)))[1])
        env.close()
    positives, seconds, both = rewards
    assert positives.any()
    assert ((seconds > 0) == (positives > 0)).all()
    assert both == pytest.approx(2 * positives - seconds)
    with pytest.raises(ValueError, match="like, hide, seconds"):
        VisitEnv(client, shop, reward="money")
