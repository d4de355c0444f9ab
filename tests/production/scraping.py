from prometheus_client.parser import text_string_to_metric_families


def scrape(server):
    """Read /metrics once. The result sums the samples that have a name and some labels."""
    token = server.settings.get("read_token")
    with server.http(headers=token and {"Authorization": f"Bearer {token}"}) as http:
        page = http.get("/metrics").raise_for_status().text
    samples = [each for family in text_string_to_metric_families(page) for each in family.samples]

    def total(name, **labels):
        named = (each for each in samples if each.name == f"sparelight_{name}")
        return sum(each.value for each in named if labels.items() <= each.labels.items())

    return total
