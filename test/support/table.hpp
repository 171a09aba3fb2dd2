// Reads the reference tables in test/data.

#ifndef ODEINT_PHASELAG_TEST_TABLE_HPP
#define ODEINT_PHASELAG_TEST_TABLE_HPP

#include <fstream>
#include <sstream>
#include <string>
#include <vector>

inline std::string data_path(const std::string& name)
{
    return std::string(TEST_DATA_DIR) + "/" + name;
}

/// The rows whose first field is `key`.
inline std::vector<std::vector<std::string>> table_rows(const std::string& name,
                                                        const std::string& key)
{
    std::vector<std::vector<std::string>> rows;
    std::ifstream file(data_path(name));
    for (std::string line; std::getline(file, line);) {
        std::istringstream text(line);
        std::vector<std::string> fields;
        for (std::string field; std::getline(text, field, ',');)
            fields.push_back(field);
        if (!fields.empty() && fields[0] == key)
            rows.push_back(fields);
    }
    return rows;
}

#endif
