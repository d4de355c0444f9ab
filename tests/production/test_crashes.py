from tests.production.crowd import Crowd, small_network


def test_kill_9_under_load_loses_nothing_that_was_acknowledged(start_server):
    server, crowd = start_server(), Crowd("net", 16)
    with server.client() as client:
        client.put_topology("net", small_network(wavelengths=16))
    for changes in (300, 15):
        with crowd.running(server):
            crowd.wait_for(changes)
            server.kill()
            crowd.wait_for(1, "unanswered")
        assert crowd.in_doubt
        crowd.check(server.start())
    assert crowd.held
    assert crowd.count(204) > 50
